using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>A service that sees nothing, or bans in vain, mends that or says so.</summary>
public class BlindnessTests : RunningHost
{
    private const string AlertsOnly = "ban = \"none\"";

    [Theory]
    [InlineData("rm ssh.log", "There is no log at")]
    [InlineData("mv ssh.log elsewhere", "There is no log at")]
    [InlineData("chmod 000 ssh.log", "permission denied")]
    public async Task A_log_that_is_lost_shows_in_the_status_the_log_and_a_metric_until_it_is_back(string loss, string cause)
    {
        FullRun.Require();
        Wrapper = Child.WithoutRootsRights;
        var metrics = $"127.0.0.1:{Child.FreePort()}";
        Start(Service("ssh", $"{AlertsOnly}\nmetrics = \"{metrics}\""));
        Log("ssh", Guess(B));
        Child.Script(loss, Folder).Succeeded();

        UntilProblem(cause);
        UntilError(cause);
        Assert.Equal(1, Call("status").Status);
        Assert.Contains("\nlimen_problems 1\n", await Http.Metrics(metrics));

        File.Delete(PathOf("ssh.log"));
        Log("ssh", Guess(A));
        UntilNoProblem();
        Assert.Equal([A, B], Banned);
    }

    [Theory]
    [InlineData(-1, "1:00 hours behind")]
    [InlineData(23, "23:00 hours ahead of")]
    public void A_new_line_far_from_the_clock_is_a_problem_and_earns_no_ban_past_its_length(int hours, string gap)
    {
        Start(Service("ssh", AlertsOnly));
        Log("ssh", Accepted(B));
        File.AppendAllLines(PathOf("ssh.log"), [Sshd(Guess(A), stamp: DateTimeOffset.UtcNow.AddHours(hours).ToString("O"))]);
        Assert.Contains("`timezone`", UntilProblem(gap));
        Assert.All(
            Status.At("banned").EnumerateArray(),
            ban => Assert.True(ban.At("until").GetDateTimeOffset() <= DateTimeOffset.UtcNow.AddMinutes(10)));

        Log("ssh", Accepted(B), Accepted(B));
        UntilNoProblem();
    }

    [Fact]
    public void Old_lines_that_were_there_at_the_start_are_no_problem()
    {
        WriteLines("ssh.log", Sshd(Guess(A), stamp: DateTimeOffset.UtcNow.AddHours(-5).ToString("O")));
        Start(Service("ssh", AlertsOnly));
        Child.Until(() => Status.Number("lines") == 1);
        Assert.Empty(Problems);
    }

    [Fact]
    public void A_journalctl_that_dies_is_a_problem_and_is_started_again()
    {
        var entry = $$"""{"__REALTIME_TIMESTAMP":"{{DateTimeOffset.UtcNow.ToUnixTimeSeconds()}}000000","_COMM":"sshd","_UID":"0","MESSAGE":"{{Guess(A)}}"}""";
        WriteProgram("bin/journalctl", $"""
            [ $1 = --follow ] || exit 0
            [ -e '{PathOf("mended")}' ] || ! echo 'Bus error' >&2 || exit 1
            echo '{entry}'; exec sleep 600
            """);
        Start($"[service.sshd]\njournal = \"ssh\"\n{AlertsOnly}", PathWithOwnPrograms);
        UntilProblem("journalctl ended: Bus error");
        Write("mended", "");
        Child.Until(() => Banned.Count == 1, () => Limen.Error);
        UntilNoProblem();
    }

    [Fact]
    public void When_sshd_moves_to_another_port_the_bans_follow_it()
    {
        FullRun.Require();
        Networks = new Networks(A);
        using (var first = StartSshd("first"))
        {
            Start(Service("ssh", ""), PathWithOwnPrograms);
            Log("ssh", Guess(A));
            Assert.True(Networks.IsCutOff(A, first.Port));
        }

        using var second = StartSshd("second");
        Child.Until(() => Status.Text("ports") == $"TCP port {second.Port}", () => Limen.Error);
        Assert.Empty(Problems);
        Assert.True(Networks.IsCutOff(A, second.Port));
    }

    [Theory]
    [InlineData("port = 22", "", "but the bans close TCP port 22. Correct `port`.")]
    [InlineData("", "-o LogLevel=ERROR", "LogLevel ERROR")]
    public void An_sshd_that_listens_elsewhere_or_logs_no_failure_is_a_problem(string keys, string options, string cause)
    {
        FullRun.Require();
        Networks = new Networks(A);
        using var sshd = StartSshd("sshd", options);
        Start(Service("ssh", keys), PathWithOwnPrograms);
        UntilProblem(cause);
    }

    [Fact]
    public void Any_server_that_stops_listening_on_the_banned_ports_and_still_logs_attempts_is_a_problem()
    {
        FullRun.Require();
        Networks = new Networks(A);
        using (var server = new SshServer(PathOf("server"), networks: Networks))
        {
            WriteProgram("bin/sshd", $"touch '{PathOf("looked")}'; exit 1");
            Start(Service("ssh", $"port = {server.Port}"), PathWithOwnPrograms);
            Child.Until(() => File.Exists(PathOf("looked")));
        }

        Child.Until(() =>
        {
            Log("ssh", Accepted(A));
            return Problems.Exists(problem => problem.Contains("nothing listens on", StringComparison.Ordinal));
        });
    }

    [Fact]
    public void Failures_that_keep_coming_long_after_a_ban_show_that_it_does_not_bite()
    {
        FullRun.Require();
        Networks = new Networks();
        WriteProgram("bin/nft", $"exec {string.Join(' ', Networks.Server)} {Places.Program("nft")} \"$@\"");
        var clock = new ShiftedClock();
        Configure(Service("ssh", "port = 22"));
        using var service = new InProcessService(clock, Config, PathOf("bin"));
        Child.Until(() => Status.At("running").GetBoolean(), () => service.Error);
        Log("ssh", [.. Enumerable.Repeat(Guess(A), 9)]);
        Assert.Empty(Problems);

        clock.Shift = TimeSpan.FromMinutes(5);
        Log("ssh", [.. Enumerable.Repeat(Guess(A), 5)]);
        Assert.Contains($"keep coming from {A}", Assert.Single(Problems));
    }

    private (string, string?) PathWithOwnPrograms => ("PATH", $"{PathOf("bin")}:{Environment.GetEnvironmentVariable("PATH")}");

    /// <summary>The real sshd, whose configuration is the one that the service then asks about.</summary>
    private SshServer StartSshd(string folder, string options = "")
    {
        WriteProgram("bin/sshd", $"exec {Places.Program("sshd")} {options} -f '{PathOf($"{folder}/config")}' \"$@\"");
        return new SshServer(PathOf(folder), networks: Networks);
    }
}
