namespace Limen.Tests;

/// <summary>A base for tests that build a copy of the project, which is in their folder's <c>checkout</c>.</summary>
public abstract class FreshCheckout : Scratch
{
    private static readonly string[] Sources =
        ["src", "samples", "README.md", "global.json", ".editorconfig", "Directory.Build.props", "Directory.Build.targets", "Directory.Packages.props"];

    protected string PackedFolder => PathOf("checkout/artifacts/packages");

    /// <summary>The packages that the SDK already has.</summary>
    protected string PackageCache => Run("dotnet nuget locals global-packages --list", "").Split(": ", 2)[1].Trim();

    protected void CopySources() => Array.ForEach(Sources, CopyFromRoot);

    protected string Run(string command, string folder)
    {
        // Build servers would outlive the test and hold its pipes open.
        using var child = new Child(
            command.Split(' '),
            PathOf(folder),
            ("MSBUILDDISABLENODEREUSE", "1"),
            ("UseSharedCompilation", "false"),
            ("RunAnalyzers", null));
        var result = child.FinishWithoutLimit();
        Assert.True(result.Status == 0, $"{command}: {result}");
        return result.Out;
    }

    protected void CopyFromRoot(string name)
    {
        var files = File.Exists(Places.InRoot(name))
            ? [Places.InRoot(name)]
            : Directory.GetFiles(Places.InRoot(name), "*", SearchOption.AllDirectories);
        foreach (var path in files
                .Select(file => Path.GetRelativePath(Places.Root, file))
                .Where(path => !path.Split(Path.DirectorySeparatorChar).Any(part => part is "bin" or "obj")))
        {
            Write(Path.Combine("checkout", path), File.ReadAllBytes(Places.InRoot(path)));
        }
    }
}
