using static Limen.Tests.Lines;

namespace Limen.Tests;

public class HookTests : RunningHost
{
    [Fact]
    public void The_hooks_get_the_network_the_seconds_and_the_service_at_a_bans_start_and_end()
    {
        Start(Service("ssh"));
        Log("ssh", Guess("2001:db8::5", "$(id);x"), Guess("2001:db8::5"));
        UntilHook("ban");
        Assert.Matches(@"^ban 2001:db8::/64 (600|[1-5]\d\d) ssh$", Assert.Single(HookCalls));
        Ask("unban 2001:db8::5");
        UntilHook("free");
        Assert.Equal("free 2001:db8::/64 0 ssh", HookCalls[1]);
    }

    [Fact]
    public void A_ban_that_is_gone_after_a_kill_still_gets_its_hook()
    {
        StartProcess(Service("ssh"));
        Ask($"ban {B} --for 1h");
        UntilHook($"ban {B}");
        Process.Kill();

        File.Delete(PathOf("state/limen-ssh/state.orders"));
        Start();
        UntilHook($"free {B} 0 ssh");
    }

    [Fact]
    public void A_ban_that_runs_out_gets_its_hook_by_itself()
    {
        Start(Service("ssh"));
        Ask($"ban {B} --for 1h");
        UntilHook($"ban {B}");
        Ask($"ban {B} --for 1s");
        UntilHook($"free {B} 0 ssh");
    }

    [Fact]
    public void A_hook_that_fails_is_a_problem_and_is_run_again_even_after_a_kill()
    {
        WriteHook("echo 'the CDN says no' >&2; exit 1");
        StartProcess(Service("ssh"));
        Log("ssh", Guess(A));
        Assert.Contains($"on-ban failed for {A}", UntilProblem("the CDN says no"));
        Process.Kill();

        WriteHook("");
        Start();
        UntilHook($"ban {A}");
        UntilNoProblem();
    }

    [Fact]
    public void A_restart_does_not_run_a_hook_again_that_has_succeeded()
    {
        Start(Service("ssh"));
        Log("ssh", Guess(A));
        Child.Until(() => File.Exists(PathOf("state/limen-ssh/state.hooks")) && !File.ReadAllText(PathOf("state/limen-ssh/state.hooks")).Contains("\"end\": 0"));
        Limen.StopCleanly();
        Start();
        Log("ssh", Guess(B));
        UntilHook($"ban {B}");
        Assert.Equal(2, HookCalls.Length);
    }

    [Fact]
    public void A_hook_that_hangs_holds_up_no_decision()
    {
        WriteHook($"touch '{PathOf("hanging")}'; exec sleep 600");
        Start(Service("ssh"));
        Log("ssh", Guess(A));
        Child.Until(() => File.Exists(PathOf("hanging")));
        Log("ssh", Guess(B));
        Assert.Equal([A, B], Banned);
    }

    [Fact]
    public void A_program_that_outlasts_its_limit_is_killed_even_if_it_never_reads()
    {
        var machine = Enforcing.Host.Machine.None with { Root = "" };
        var result = machine.Run(WriteProgram("slow", "exec sleep 600"), [], input => input.Write(new string('x', 1 << 20)), TimeSpan.FromSeconds(1));
        Assert.EndsWith("did not end within 1 seconds", result.Complaint);
    }

    [Fact]
    public void A_trial_runs_no_hook()
    {
        Start(Service("trial", $"{Hooks}\ntrial = true") + Service("real"));
        Log("trial", Guess(A));
        Log("real", Guess(B));
        UntilHook($"ban {B}");
        Limen.StopCleanly();
        Assert.Single(HookCalls);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_trial_ends_the_bans_that_the_hooks_made_before_it(bool isRestarted)
    {
        Start(Service("ssh"));
        Log("ssh", Guess(A));
        UntilHook($"ban {A}");
        var trial = Service("ssh", $"{Hooks}\ntrial = true");
        if (isRestarted)
            Start(trial);
        else
            Reload(trial);
        UntilHook($"free {A} 0 ssh");
    }

    [Fact]
    public void A_service_that_leaves_the_file_names_the_bans_that_its_hook_has_not_ended()
    {
        Start(Service("ssh") + Service("git"));
        Log("git", Guess(A));
        UntilHook($"ban {A}");
        Reload(Service("ssh"));
        Assert.Matches($"on-unban has not run .*: {A}", Limen.Error);
    }

    [Fact]
    public void A_courier_in_another_process_runs_the_hooks_once_it_is_there()
    {
        WriteHook($"echo $PPID > '{PathOf("parent")}'");
        var socket = ("LIMEN_COURIER", (string?)PathOf("courier.sock"));
        Start(Service("ssh"), socket);
        Log("ssh", Guess(A));
        UntilProblem("nothing answers");

        using var courier = new Child([.. Child.LimenCommand, "run", "--courier", "--config", Config], Folder, socket);
        UntilHook($"ban {A}");
        Assert.Equal($"{courier.Id}\n", File.ReadAllText(PathOf("parent")));
    }
}
