using System.Text.RegularExpressions;

namespace Limen.Tests;

/// <summary>
/// Runs what the docs tell a reader to type. Blocks marked <c>sh</c> and <c>csharp</c> are run; those marked
/// <c>text</c> are output. Those marked <c>console</c> need root, a server or a file of the reader's.
/// </summary>
public partial class DocsTests : FreshCheckout
{
    // In this order, since the first examples write the policy that later ones read.
    private static readonly string[] ProgramPages =
    [
        "README.md",
        "src/Limen/README.md",
        "docs/library.md",
        "docs/middleware.md",
        "docs/tables.md",
        "src/Limen.AspNetCore/README.md",
        "src/Limen.Redis/README.md",
    ];

    private static IEnumerable<string> Pages =>
        Directory
            .GetFiles(Places.InRoot("docs"), "*.md")
            .Concat(["README.md", "CHANGELOG.md", "CONTRIBUTING.md", "SECURITY.md", "samples/README.md"])
            .Select(Places.InRoot);

    [Theory]
    [InlineData("docs/tutorial.md")]
    [InlineData("docs/paper.md")]
    [InlineData("docs/planning.md")]
    [InlineData("docs/findings.md", "#!/bin/sh")]
    public void A_page_shows_what_its_commands_print(string page, string? otherBlock = null)
    {
        var output = RunCommands(page);
        var shown = Blocks(page, "text").Where(block => otherBlock is null || !block.Contains(otherBlock)).ToList();
        Assert.NotEmpty(shown);
        Assert.All(shown, block => Assert.Contains(block.TrimEnd(), output));
    }

    [Fact]
    public void The_commands_for_tables_run() => Assert.Contains("-273/50", RunCommands("docs/tables.md"), StringComparison.Ordinal);

    [Fact]
    public void Prose_fits_in_120_columns() =>
        Assert.DoesNotContain(LinesOutsideCode(), line => !line.StartsWith('|') && line.Length > 120);

    [Fact]
    public void A_cell_of_a_table_has_at_most_two_sentences() =>
        Assert.Empty(
            from line in LinesOutsideCode()
            where line.StartsWith('|')
            from cell in line.Split(" | ")
            where cell.Split(". ").Length > 2
            select cell);

    [Fact]
    public void In_a_fresh_copy_the_READMEs_commands_run_and_the_docs_CSharp_works_with_the_packages()
    {
        FullRun.Require();
        CopySources();

        // The tests cannot run themselves, and must not install into the user's home.
        var commands = string.Concat(Blocks("README.md", "sh"))
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Where(line => line != "dotnet test")
            .Select(line => line.Replace("--global", $"--tool-path {PathOf("tools")}", StringComparison.Ordinal));
        var output = string.Concat(commands.Select(command => Run(command, "checkout")));
        Assert.Contains(Blocks("README.md", "text").Single(), output, StringComparison.Ordinal);
        Assert.Contains("type I, with s = 1", output, StringComparison.Ordinal);
        Run($"{PathOf("tools/limen")} keygen limen.key", "");
        var planned = Run($"{PathOf("tools/limen")} plan checkout/samples/auth.log.gz --sparing", "");
        Assert.Contains("Today: fail2ban", planned, StringComparison.Ordinal);

        // A package folder of its own keeps an older build of the same version out of the way.
        foreach (var package in new[] { "Limen", "Limen.AspNetCore", "Limen.Redis" })
            Run($"dotnet pack src/{package} -o artifacts/packages", "checkout");
        Write(
            "user/user.csproj",
            $"""
            <Project Sdk="Microsoft.NET.Sdk.Web">
              <PropertyGroup>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
                <Nullable>enable</Nullable>
                <WarningsAsErrors>nullable</WarningsAsErrors>
                <RestoreSources>{PackedFolder};{PackageCache}</RestoreSources>
                <RestorePackagesPath>{PathOf("cache")}</RestorePackagesPath>
                <NuGetAudit>false</NuGetAudit>
              </PropertyGroup>
              <ItemGroup><PackageReference Include="Limen.AspNetCore" Version="*" /><PackageReference Include="Limen.Redis" Version="*" /></ItemGroup>
            </Project>
            """);
        var programs = ProgramPages.SelectMany(page => Blocks(page, "csharp")).ToList();
        Assert.All(ProgramPages, page => Assert.NotEmpty(Blocks(page, "csharp")));
        Assert.Contains(programs, Promised().IsMatch);
        foreach (var program in programs)
        {
            Write(
                "user/Program.cs",
                program.Replace(
                    "app.Run();",
                    "app.Urls.Add(\"http://127.0.0.1:0\"); await app.StartAsync(); Console.WriteLine(\"up\"); // up",
                    StringComparison.Ordinal));
            Run("dotnet build user -o built", "");
            var printed = Run("dotnet built/user.dll", "").Split('\n');
            Assert.All(Promised().Matches(File.ReadAllText(PathOf("user/Program.cs"))), promise =>
                Assert.Contains(promise.Groups[1].Value, printed));
        }
    }

    [Fact]
    public void Links_lead_to_a_file_and_a_heading()
    {
        var links = Pages.SelectMany(page => Link().Matches(File.ReadAllText(page)), (page, match) => (page, match)).ToList();
        Assert.NotEmpty(links);
        Assert.All(links, link =>
        {
            var (file, heading) = (link.match.Groups["file"].Value, link.match.Groups["heading"].Value);
            var target = file == "" ? link.page : Path.Combine(Path.GetDirectoryName(link.page)!, file);
            Assert.True(Path.Exists(target), target);
            if (heading != "")
                Assert.Contains(heading, File.ReadLines(target).Where(line => line.StartsWith('#')).Select(Anchor));
        });

        static string Anchor(string heading) =>
            string.Concat(heading.ToLowerInvariant().Where(sign => char.IsLetterOrDigit(sign) || sign is ' ' or '-'))
                .Trim()
                .Replace(' ', '-');
    }

    [Fact]
    public void The_tests_that_the_docs_name_exist()
    {
        var names = Pages.SelectMany(page => TestName().Matches(File.ReadAllText(page))).ToList();
        Assert.NotEmpty(names);
        Assert.All(names, name => Assert.NotNull(typeof(PaperTests).GetMethod(name.Groups[1].Value)));
    }

    private static IEnumerable<string> LinesOutsideCode() =>
        Pages.SelectMany(page => File.ReadAllText(page).Split("```").Where((_, place) => place % 2 == 0))
            .SelectMany(text => text.Split('\n'));

    private static IEnumerable<string> Blocks(string page, string language) =>
        File.ReadAllText(Places.InRoot(page))
            .Split("```")
            .Where(part => part.StartsWith(language + "\n", StringComparison.Ordinal))
            .Select(part => part[(language.Length + 1)..]);

    [GeneratedRegex(@"WriteLine.*; // (.+)")]
    private static partial Regex Promised();

    [GeneratedRegex(@"\]\((?!https:)(?<file>[^)#]*)#?(?<heading>[^)]*)\)")]
    private static partial Regex Link();

    [GeneratedRegex(@"`([A-Z][a-z]*(_[a-zA-Z]+){3,})`")]
    private static partial Regex TestName();

    private string RunCommands(string page)
    {
        CopyFromRoot("samples");
        return Child.Script("set -e\n" + string.Concat(Blocks(page, "sh")), PathOf("checkout")).Succeeded().Out;
    }
}
