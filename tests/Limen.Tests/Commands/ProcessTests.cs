namespace Limen.Tests;

/// <summary>What only the real binary can show: pipes, signals, locales and full disks.</summary>
public class ProcessTests : Scratch
{
    private const string Game = "--binomial 0.4 --detection-cost 2e7 --false-alarm-rate 1%";

    private static readonly string Sample = Places.InRoot("samples/access.log.gz");

    [Fact]
    public void A_closed_pipe_ends_the_program_quietly()
    {
        var result = Child.Script($"set -o pipefail; limen solve --slots 1e6 {Game} --json | head -n 1", Folder);
        Assert.Equal((0, "{\n", ""), (result.Status, result.Out, result.Error));
    }

    [Fact]
    public void A_full_disk_is_an_error_that_damages_nothing()
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "there is no /dev/full");
        var full = Child.Script($"limen solve --slots 7 {Game} > /dev/full", Folder);
        Assert.Equal(
            (1, "error: cannot write to standard output: No space left on device."),
            (full.Status, full.Error));

        // The runtime's write-xor-execute mapping is itself a large file, which the limit would stop.
        Write("policy.json", "precious");
        var limited = Child.Script(
            $"trap '' XFSZ; ulimit -f 1; DOTNET_EnableWriteXorExecute=0 limen tune '{Sample}' --out policy.json",
            Folder);
        Assert.Equal(1, limited.Status);
        Assert.StartsWith("error: cannot write policy.json", limited.Error, StringComparison.Ordinal);
        Assert.Equal("precious", File.ReadAllText(Assert.Single(Directory.GetFiles(Folder))));
    }

    [Fact]
    public void Running_out_of_address_space_is_an_error_and_never_a_crash()
    {
        Assert.SkipUnless(Child.HasNativeLimen, "only the native binary starts under such a limit; set LIMEN_BINARY");
        var sources = Enumerable
            .Range(0, 10_000_000)
            .Select(number => $"{1772452800 + (number / 1000)},10.0.{number % 1000 / 256}.{number % 1000 % 256}");
        File.WriteAllLines(PathOf("many.csv"), sources.Prepend("time,src_ip"));
        for (var megabytes = 300; megabytes <= 600; megabytes += 50)
        {
            // A second arena of glibc's can take the room that the runtime needs to start, in about one start of sixty.
            var result = Child.Script($"ulimit -v {megabytes}000; MALLOC_ARENA_MAX=1 limen count many.csv --window 1s", Folder);
            Assert.Equal((1, ""), (result.Status, result.Out));
            Assert.StartsWith("error: out of memory. Read fewer logs", result.Error, StringComparison.Ordinal);
        }
    }

    [Theory]
    [InlineData("de_DE.UTF-8")]
    [InlineData("tr_TR.UTF-8")]
    public void Output_does_not_depend_on_the_locale(string locale)
    {
        var script =
            $"limen tune '{Sample}' --false-alarm-rate 0.5% --hit STATUS=200 --response BLOCK; limen sweep --vary slots=5,6 {Game}";
        Assert.Equal(
            Child.Script($"export LC_ALL=C; {script}", Folder).Succeeded().Out,
            Child.Script($"export LC_ALL={locale} LANG={locale}; {script}", Folder).Out);
    }

    [Theory]
    [InlineData($"sweep {Game} --vary slots=1000000:1100000:1 --out out.csv")]
    [InlineData($"simulate --slots 7 {Game} --rounds 1e14")]
    public void Ctrl_C_stops_a_long_run_cleanly(string command)
    {
        // A test run in the background inherits an ignored SIGINT.
        string[] launcher = OperatingSystem.IsLinux() ? ["env", "--default-signal=INT"] : [];
        using var child = new Child([.. launcher, .. Child.LimenCommand, .. command.Split(' ')], Folder);
        Child.Until(() => child.BusyTime > TimeSpan.FromSeconds(1.5));
        var result = child.Stop("INT");
        Assert.Equal(
            (130, "", "Stopped before the end. No file was changed."),
            (result.Status, result.Out, result.Error));
        Assert.Empty(Directory.GetFiles(Folder));
    }

    [Fact]
    public void The_version_is_the_changelogs_latest()
    {
        var latest = File.ReadLines(Places.InRoot("CHANGELOG.md")).First(line => line.StartsWith("## ", StringComparison.Ordinal) && line != "## Unreleased");
        Assert.Equal(latest[3..] + "\n", Child.Run([.. Child.LimenCommand, "--version"]).Succeeded().Out);
    }

    [Theory]
    [InlineData("protect a host", "unban")]
    [InlineData("a limit of your own", "plan")]
    [InlineData("solve the game", "export")]
    public void Help_lists_a_command_under_its_users(string title, string command)
    {
        var groups = Tool.Run("--help").Succeeded().Out.Split("\n\n");
        Assert.Contains($"{title}\n", Assert.Single(groups, group => group.Contains($"\n  {command} ")));
    }

    [Fact]
    public void Every_command_has_an_example()
    {
        var commands = Complete("limen ''").Where(word => word[0] != '-').ToList();
        Assert.Equal(23, commands.Count);
        Assert.All(commands, command =>
            Assert.Matches($@"Example[^\n]*\n.*limen {command}", Tool.Run(command, "--help").Succeeded().Out));
        Assert.EndsWith(
            "--spy probe --defender fixed\n",
            Tool.Run("simulate --help").Succeeded().Out,
            StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("limen tune --cur", "--current-threshold")]
    [InlineData("limen count --format s", "sshd")]
    public void Bash_completes_flags_and_their_values(string words, string completion) =>
        Assert.Equal([completion], Complete(words));

    private string[] Complete(string words) =>
        Child
            .Script(
                $$"""eval "$(limen completion bash)"; COMP_WORDS=({{words}}); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _limen; printf '%s\n' "${COMPREPLY[@]}" """,
                Folder)
            .OutLines;
}
