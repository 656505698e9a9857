using Limen.Enforcing.Control;
using Limen.Enforcing.Host;

namespace Limen.Tests;

/// <summary>
/// <c>protect</c> on a host that is a folder, with stand-ins for systemd and the service. .ci/guest has the real ones.
/// </summary>
public class ProtectTests : Scratch
{
    private const string Unit = "host/etc/systemd/system/limen-sshd.service";
    private const string PolicyFile = "host/etc/limen/limen-sshd.json";

    private readonly Machine machine;
    private ControlSocket? service;

    public ProtectTests()
    {
        machine = new Machine(PathOf("host"), PathOf("bin"), IsRoot: true, Write("limen", "the binary"));
        Array.ForEach(["run/systemd/system", "etc/systemd/system", "usr/local/bin"], folder => Write($"host/{folder}/.keep", ""));
        Write("host/var/log/auth.log", "");
        File.Copy(Places.InRoot("samples/auth.log.gz"), PathOf("host/var/log/auth.log.2.gz"));
        Program("sshd", "echo 'port 22'; echo 'listenaddress [::]:2222'; echo 'listenaddress 0.0.0.0:2222'");
        Program("nft", "");
        Program("systemctl", $"case $1 in is-*) exit 1;; esac; [ ! -e \"{PathOf("fails-")}$1\" ]");
    }

    [Fact]
    public void With_no_flag_it_finds_sshds_history_and_ports_and_writes_a_confined_unit()
    {
        RunService();
        var answer = Tool.On(machine, "protect", answer: "y\n").Succeeded().Out;
        Assert.Matches(@"(?s)grow\sfrom\sten\sminutes.*from\s5,578\sto\s1,323.*Install and start it\? \[y/N\].*limen-sshd is running", answer);
        Assert.Contains("--ban nftables --port 2222\n", File.ReadAllText(PathOf(Unit)));
        Assert.Equal("600\n644\n755\n", Child.Script("stat -c %a etc/limen/*.key etc/limen/*.json usr/local/bin/limen", PathOf("host")).Out);

        // The threshold is ten times the score.
        Child.Run([Places.Program("systemd-analyze"), "security", "--offline=true", "--threshold=30", PathOf(Unit)]).Succeeded();
    }

    [Fact]
    public void Run_again_it_keeps_the_key_the_bait_and_what_it_was_told()
    {
        RunService();
        Tool.On(machine, "protect --yes --ignore 10.0.0.0/8 --not-bait root --port 22,8022").Succeeded();
        var key = File.ReadAllText(PathOf("host/etc/limen/limen-sshd.key"));
        File.Delete(PathOf("host/var/log/auth.log.2.gz"));
        Assert.Contains("assumed users", Tool.On(machine, "protect --yes").Succeeded().Error);

        var policy = Policy.Load(PathOf(PolicyFile));
        Assert.Equal((true, false), (policy.Remember!.Bait.Contains("admin"), policy.Remember.Bait.Contains("root")));
        Assert.Equal("10.0.0.0/8", Assert.Single(policy.Input.Ignore).ToString());
        Assert.Contains("--port 22,8022\n", File.ReadAllText(PathOf(Unit)));
        Assert.Equal(key, File.ReadAllText(PathOf("host/etc/limen/limen-sshd.key")));
    }

    [Theory]
    [InlineData("--yes", null, false, "add --sparing")]
    [InlineData("--yes --sparing", null, true, "grow from ten minutes")]
    [InlineData("", "y\ny\n", true, "Change to the rule that spares users?")]
    [InlineData("", "n\ny\n", false, "Change to the rule that spares users?")]
    public void A_host_with_the_strict_rule_changes_only_when_told_to(string flags, string? answers, bool isSparing, string said)
    {
        RunService();
        Tool.On(machine, "protect --yes --strict").Succeeded();
        Assert.False(Policy.Load(PathOf(PolicyFile)).Remember!.IsSparing);

        Assert.Contains(said, Tool.On(machine, $"protect {flags}", answers).Succeeded().Out.ReplaceLineEndings(" "));
        Assert.Equal(isSparing, Policy.Load(PathOf(PolicyFile)).Remember!.IsSparing);
        Assert.True(File.Exists(PathOf("host/var/lib/limen-sshd/state")));
    }

    [Fact]
    public void The_hosts_accounts_with_a_login_shell_are_no_bait_but_root_is()
    {
        RunService();
        Write("host/etc/passwd", "root:x:0:0::/:/bin/bash\nadmin:x:1:1::/:/bin/bash\nwww:x:2:2::/:/usr/sbin/nologin\n");
        Tool.On(machine, "protect --yes").Succeeded();
        var bait = Policy.Load(PathOf(PolicyFile)).Remember!.Bait;
        Assert.Equal((true, false, true), (bait.Contains("root"), bait.Contains("admin"), bait.Contains("www")));
    }

    [Fact]
    public void A_trial_gets_no_right_to_ban_and_a_new_mail_host_gets_the_assumed_policy()
    {
        RunService("dovecot");
        Write("host/var/log/dovecot.log", "");
        Tool.On(machine, "protect --yes --trial --log /var/log/dovecot.log").Succeeded();
        var unit = File.ReadAllText(PathOf("host/etc/systemd/system/limen-dovecot.service"));
        Assert.DoesNotMatch("--ban|NET_ADMIN", unit);
        Assert.Equal(
            Planner.PlanSparing().Thresholds,
            Policy.Load(PathOf("host/etc/limen/limen-dovecot.json")).Thresholds);
    }

    [Fact]
    public void Remove_takes_away_all_that_was_installed_and_the_bans()
    {
        var before = Snapshot();
        RunService();
        Tool.On(machine, "protect --yes").Succeeded();
        Program("nft", $"/bin/cat > {PathOf("sent")}");
        Tool.On(machine, "protect --remove").Succeeded();
        Assert.Equal(before, Snapshot());
        Assert.Contains("delete table inet limen-sshd", File.ReadAllText(PathOf("sent")));
    }

    [Theory]
    [InlineData("daemon-reload", false)]
    [InlineData("enable", false)]
    [InlineData("restart", false)]
    [InlineData("restart", true)]
    [InlineData("nothing, but the service does not answer", false)]
    public void A_step_that_fails_leaves_the_host_as_it_was(string step, bool wasInstalled)
    {
        if (wasInstalled)
        {
            RunService();
            Tool.On(machine, "protect --yes --trial").Succeeded();
        }

        var before = Snapshot();
        Write($"fails-{step}", "");
        var result = Tool.On(machine, "protect --yes --no-bait");
        Assert.Equal((1, true), (result.Status, result.Error.Contains("put back as it was")));
        Assert.Equal(before, Snapshot());
    }

    [Theory]
    [InlineData("root", "--yes", "sudo")]
    [InlineData("systemctl", "--yes", "systemd is not running")]
    [InlineData("nft", "--yes", "apt-get install nftables")]
    [InlineData("sshd", "--yes", "--log PATH")]
    [InlineData("native", "--yes", "packaging/build-deb")]
    [InlineData("", "", "--yes")]
    [InlineData("", "--yes --journal nonesuch", "no such unit")]
    [InlineData("", "--yes --log /var/log/none.log", "no such file")]
    [InlineData("", "--yes --strict --sparing", "not both")]
    [InlineData("", "--remove", "No Limen service")]
    [InlineData("", "--remove --trial", "takes no --trial")]
    public void What_the_host_or_the_call_lacks_is_named_and_nothing_changes(string lack, string flags, string remedy)
    {
        var before = Snapshot();
        File.Delete(PathOf($"bin/{lack}".TrimEnd('/') + (lack == "" ? "/none" : "")));
        var lacking = machine with { IsRoot = lack != "root", NativeProgram = lack == "native" ? null : machine.NativeProgram };
        Tool.On(lacking, $"protect {flags}").Refused(remedy);
        Assert.Equal(before, Snapshot());
    }

    [Fact]
    public void A_dry_run_and_a_no_change_nothing()
    {
        var before = Snapshot();
        Assert.Contains("/etc/limen/limen-sshd.key", Tool.On(machine with { IsRoot = false }, "protect --dry-run").Succeeded().Out);
        Assert.Equal(130, Tool.On(machine, "protect", answer: "\n").Status);
        Assert.Equal(before, Snapshot());
    }

    [Fact]
    public void It_names_a_jail_for_the_same_logins_and_how_to_turn_it_off()
    {
        RunService();
        Program("fail2ban-client", "echo '`- Jail list:\tnginx-http-auth, sshd'");
        var warning = Tool.On(machine, "protect --yes").Succeeded().Error;
        Assert.Contains(@"printf '[sshd]\nenabled = false\n' | sudo tee", warning);
        Assert.DoesNotContain("nginx", warning);
    }

    protected override void Release() => service?.Dispose();

    private void RunService(string name = "sshd")
    {
        var status = new ServiceStatus { Running = true, Lines = 1, Ports = "TCP port 2222" };
        service = new ControlSocket(Write($"host/var/lib/limen-{name}/state", ""), _ => Task.FromResult(new Reply { Status = status }));
    }

    private void Program(string name, string script) =>
        Child.Run([Places.Program("chmod"), "+x", Write($"bin/{name}", $"#!/bin/sh\n{script}\n")]).Succeeded();

    private string Snapshot() =>
        Child.Script("find . -path ./var/lib -o -type d -print -o -type f -exec sha256sum {} + | sort", PathOf("host")).Succeeded().Out;
}
