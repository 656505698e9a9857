using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary><c>limen run</c>: the file is the truth, and a wrong one changes nothing.</summary>
public class RunTests : RunningHost
{
    private static readonly string Two = Service("ssh") + Service("git");

    [Fact]
    public void Each_service_starts_from_its_logs_history_and_names_itself_in_its_alerts()
    {
        WriteLines("ssh.log", Sshd(Accepted(A), stamp: DateTimeOffset.UtcNow.AddDays(-3).ToString("O")));
        StartProcess(Two);
        Log("git", Guess(B));
        Child.Until(() => Ask($"why {A}").At("known").GetBoolean());
        Assert.EndsWith($"source={B} hits=1 ban=600 reason=bait service=git", Assert.Single(Process.Stop().OutLines));
    }

    [Fact]
    public void A_reload_adds_and_removes_services_and_keeps_the_others_bans()
    {
        Start(Two);
        Log("ssh", Guess(A));
        Log("git", Guess(B));
        Reload(Service("ssh") + Service("ftp"));
        Assert.Equal(["ssh", "ftp"], Ask("status").At("services").EnumerateArray().Select(one => one.Text("service")));
        Assert.Equal([A], Banned);
    }

    [Fact]
    public void Taking_a_line_out_undoes_it()
    {
        Start(Service("ssh", $"{Hooks}\nnot-bait = [\"admin\"]"));
        Log("ssh", Guess(A));
        Assert.Empty(Banned);

        Reload(Service("ssh"));
        Log("ssh", Guess(B));
        Assert.Equal([B], Banned);
    }

    [Fact]
    public void An_address_that_the_file_allows_is_let_in_at_the_reload_in_every_service()
    {
        Start(Two);
        Log("ssh", Guess(A));
        Log("git", Guess(A), Guess(B));
        UntilHook($"ban {A}");
        Reload($"allow = [\"192.0.2.0/24\"]\n{Two}");
        Assert.Equal([B], Banned);
        UntilHook($"free {A} 0");
    }

    [Theory]
    [InlineData("tiral = true", "line 8: `tiral` is not a key of a service. The nearest is `trial`.")]
    [InlineData("port = [22", "not valid TOML")]
    [InlineData("policy = \"missing.json\"", "line 8: ")]
    public void A_wrong_file_is_a_problem_and_leaves_the_services_as_they_were(string line, string cause)
    {
        Start(Service("ssh"));
        Log("ssh", Guess(A));
        Reload(Service("ssh", $"{Hooks}\n{line}"));
        Assert.Contains(cause, Assert.Single(Problems));
        Assert.Equal(1, Call("status").Status);

        Log("ssh", Guess(B));
        UntilHook($"ban {B}");
        Assert.Single(Ask($"unban {A}").At("lifted").EnumerateArray());
        Reload(Service("ssh"));
        Assert.Empty(Problems);
    }

    [Fact]
    public void A_reload_that_one_service_cannot_take_changes_no_other()
    {
        using var taken = new System.Net.Sockets.TcpListener(System.Net.IPAddress.Loopback, Child.FreePort());
        taken.Start();
        Start(Two);
        Log("ssh", Guess(A));
        Reload($"allow = [\"{A}\"]\n" + Service("ssh") + Service("git", $"{Hooks}\nmetrics = \"{taken.LocalEndpoint}\""));
        Assert.Equal([A], Banned);
        Assert.All(Problems, problem => Assert.Contains("`metrics`", problem));
    }

    [Fact]
    public void An_edit_that_was_never_applied_is_a_problem()
    {
        Start(Service("ssh"));
        Configure(Service("ssh", $"{Hooks}\n# Only a comment.\ntrial = false"));
        Assert.Empty(Problems);
        Configure(Service("ssh", $"{Hooks}\ntrial = true"));
        Assert.Contains("has not taken up the changes", Assert.Single(Problems));
    }

    [Fact]
    public void Under_systemd_a_wrong_file_at_a_start_gives_way_to_the_last_that_worked()
    {
        var folder = ("STATE_DIRECTORY", (string?)Directory.CreateDirectory(PathOf("unit")).FullName);
        Start(Service("ssh"), folder);
        Child.Until(() => File.Exists(PathOf("unit/working.toml")));
        Limen.StopCleanly();

        Configure("[service.ssh");
        using var again = new Child([.. Child.LimenCommand, "run", "--config", Config], Folder, folder);
        again.UntilError("goes on with its earlier settings");
        File.AppendAllLines(PathOf("ssh.log"), [Sshd(Guess(A), stamp: DateTimeOffset.UtcNow.ToString("O"))]);
        UntilHook($"ban {A}");
    }

    [Fact]
    public void A_new_plan_keeps_the_thresholds_however_the_log_has_changed()
    {
        Start(Service("ssh"));
        var path = PathOf("state/limen-ssh/policy.json");
        Child.Until(() => File.Exists(path));
        var first = Policy.Load(path);
        var clumsy = Enumerable.Range(1, 60).SelectMany(host =>
            Enumerable.Repeat(Failed($"198.18.0.{host}", "bob"), 15).Append(Accepted($"198.18.0.{host}", "bob")));
        Log("ssh", [.. clumsy]);
        Assert.True(Tool.Run("plan --sparing --json", PathOf("ssh.log")).Json.Number("fixedThreshold") > 10);

        Reload(Service("ssh", $"{Hooks}\nno-bait = true"));
        Assert.Empty(Policy.Load(path).Remember!.Bait);
        Assert.Equal(first.Thresholds, Policy.Load(path).Thresholds);
    }

    [Fact]
    public void A_change_to_another_log_of_the_same_logins_counts_no_failure_twice()
    {
        Start(Service("ssh"));
        WriteLines("ssh.log", Enumerable.Range(1, 2).Select(process => Sshd(Failed(A, "bob"), process, DateTimeOffset.UtcNow.AddMinutes(-1).ToString("O"))));
        Child.Until(() => Ask($"why {A}").Number("failures") == 2);
        File.Copy(PathOf("ssh.log"), PathOf("other.log"));
        Reload(Service("ssh").Replace("ssh.log", "other.log"));
        Child.Until(() => Status.Number("lines") == 4);
        Assert.Equal(2, Ask($"why {A}").Number("failures"));
    }

    [Fact]
    public void A_change_back_to_an_earlier_log_counts_no_failure_twice()
    {
        Start(Service("ssh"));
        Log("ssh", Accepted(B));
        Reload(Service("ssh").Replace("ssh.log", "other.log"));

        // Both logs tell of this failure. It is dated after the first change, and before the second.
        var time = DateTimeOffset.UtcNow;
        var failure = Sshd(Failed(A, "bob"), 2, time.ToString("O"));
        File.AppendAllLines(PathOf("ssh.log"), [failure]);
        WriteLines("other.log", failure);
        Child.Until(() => Ask($"why {A}").Number("failures") == 1);
        Child.Until(() => DateTimeOffset.UtcNow.ToUnixTimeSeconds() > time.ToUnixTimeSeconds());

        Reload(Service("ssh"));
        File.AppendAllLines(PathOf("ssh.log"), [Sshd(Accepted("192.0.2.3"), 3, DateTimeOffset.UtcNow.ToString("O"))]);
        Child.Until(() => Ask("why 192.0.2.3").At("known").GetBoolean());
        Assert.Equal(1, Ask($"why {A}").Number("failures"));
    }

    [Fact]
    public void A_named_policy_is_enforced_as_it_is_even_a_daily_limit()
    {
        WritePolicy(2);
        Start(Service("ssh", $"{Hooks}\npolicy = \"policy.json\""));
        Log("ssh", Guess(A), Guess(B), Guess(B));
        Assert.Equal([B], Banned);
        Assert.False(File.Exists(PathOf("state/limen-ssh/policy.json")));
    }

    [Fact]
    public void Check_says_what_would_run_and_writes_nothing()
    {
        Configure(Service("ssh", "port = [2222, 22]") + Service("git", "trial = true"));
        var answer = Call("run --check").Succeeded().Out.ReplaceLineEndings(" ");
        Assert.Matches("limen-ssh .*closes +TCP +ports +2222, +22 .*limen-git .*bans +nobody", answer);
        Assert.False(Directory.Exists(PathOf("state")));
    }

    [Theory]
    [InlineData("", "", "has no service")]
    [InlineData("[service.shop]", "", "line 2: the service shop needs `log` or `journal`")]
    [InlineData("[service.shop]\nlog = \"empty.log\"", "", "line 3: ")]
    [InlineData("[service.sshd]\nlog = \"a\"\nban = \"none\"\non-ban = [\"/no/such\"]", "", "line 5: there is no program /no/such")]
    [InlineData("[service.sshd]\nlog = \"a\"\nport = 22\nredis = \"redis://:hunter2@\"", "", "line 5: `redis`: The Redis connection is malformed")]
    [InlineData("[service.sshd]\nlog = \"a\"\nport = 22\nsource = \"user\"", "", "which a client chooses")]
    [InlineData("[service.gitea]\nlog = \"a\"\nstrict = true", "", "no successful logins")]
    [InlineData("[service.sshd]", "--name mail", "has no [service.mail]")]
    public void A_service_that_cannot_run_is_refused_in_the_files_own_words(string text, string flags, string cause)
    {
        Configure(text);
        var result = Call($"run --check {flags}");
        result.Refused(cause);
        Assert.DoesNotMatch("hunter2|(?<![`\\w-])--[a-z]", System.Text.RegularExpressions.Regex.Replace(result.Error, "`[^`]*`", ""));
    }
}
