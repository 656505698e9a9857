using System.Text.RegularExpressions;
using Limen.Enforcing.Actions;
using Limen.Enforcing.Control;
using Limen.Enforcing.Host;
using Limen.Enforcing.Setup;

namespace Limen.Tests;

/// <summary>
/// <c>protect</c> on a host that is a folder, with stand-ins for systemd and the service. .ci/guest has the real ones.
/// </summary>
public class ProtectTests : Scratch
{
    private const string Unit = "host/etc/systemd/system/limen-sshd.service";
    private const string PolicyFile = "host/etc/limen/limen-sshd.json";
    private const string HostFile = "host/etc/limen/limen.toml";

    private readonly Machine machine;
    private readonly List<IDisposable> services = [];
    private readonly List<string> requests = [];

    public ProtectTests()
    {
        machine = new Machine(PathOf("host"), PathOf("bin"), IsRoot: true, Write("limen", "the binary"));
        Array.ForEach(["run/systemd/system", "etc/systemd/system", "usr/local/bin"], folder => Write($"host/{folder}/.keep", ""));
        Write("host/var/log/auth.log", "");
        File.Copy(Places.InRoot("samples/auth.log.gz"), PathOf("host/var/log/auth.log.2.gz"));
        WriteProgram("bin/sshd", "echo 'port 22'; echo 'listenaddress [::]:2222'; echo 'listenaddress 0.0.0.0:2222'");
        WriteProgram("bin/nft", "");
        WriteProgram("bin/systemctl", $$"""
            cd '{{Folder}}'
            case $1 in is-*) [ -e "$1-$3" ]; exit;; show | list-units) exit;; esac
            echo "$@" >> orders
            [ ! -e "fails-$1" ] || exit 1
            case $1 in enable) : > "is-enabled-$2";; restart) : > "is-active-$2";; reload) /bin/rm -f stale;; esac
            """);
    }

    private string Tables => string.Join('\n', File.ReadLines(PathOf(HostFile)).Where(line => line is not ([] or ['#', ..])));

    [Fact]
    public void With_no_flag_it_shows_sshds_history_and_ports_before_it_asks()
    {
        RunService();
        var answer = Tool.On(machine, "protect", answer: "y\n").Succeeded().Out;
        Assert.Matches(@"(?s)5,578 +1,323.*TCP\sport\s2222.*Install and start it\? \[y/N\].*limen-sshd is running", answer);
    }

    [Fact]
    public void With_no_flag_it_writes_a_table_that_needs_no_key()
    {
        RunService();
        Protect("--yes");
        Assert.Equal("[service.sshd]", Tables);
    }

    [Fact]
    public void The_key_and_the_hosts_file_are_not_for_everyone_to_read()
    {
        RunService();
        Protect("--yes");
        var modes = Child.Script("stat -c %a etc/limen/*.key etc/limen/*.json etc/limen/*.toml usr/local/bin/limen", PathOf("host"));
        Assert.Equal("600\n644\n640\n755\n", modes.Out);
    }

    [Theory]
    [InlineData("y\ny\n", "[notify]\nmail = \"root\"\n[service.sshd]")]
    [InlineData("n\ny\n", "[service.sshd]")]
    public void A_host_that_can_send_mail_is_offered_mail_to_root(string answers, string tables)
    {
        RunService();
        WriteProgram("bin/sendmail", "");
        Assert.Contains("Mail root when", Tool.On(machine, "protect", answers).Succeeded().Out);
        Assert.Equal(tables, Tables);
        Assert.StartsWith("Nothing to change", Protect("--yes").Out);
    }

    [Fact]
    public void A_host_that_cannot_send_mail_is_told_how_to_hear_of_findings()
    {
        RunService();
        Assert.Contains("[notify]", Protect("--yes").Out);
        Assert.Equal("[service.sshd]", Tables);
    }

    [Fact]
    public void The_unit_is_confined_and_has_the_network_only_if_it_needs_that()
    {
        RunService();
        Protect("--yes");
        Assert.DoesNotContain("AF_INET", File.ReadAllText(PathOf(Unit)));

        // The threshold is ten times the score.
        Child.Run([Places.Program("systemd-analyze"), "security", "--offline=true", "--threshold=30", PathOf(Unit)]).Succeeded();
        File.AppendAllText(PathOf(HostFile), "metrics = \"127.0.0.1:9464\"\n");
        Protect("--yes");
        Assert.Contains("AF_INET", File.ReadAllText(PathOf(Unit)));
    }

    [Fact]
    public void A_second_run_changes_and_restarts_nothing_even_though_the_log_has_changed()
    {
        RunService();
        Assert.True(Protect("--yes --json --not-bait root").Json.At("changed").GetBoolean());
        File.Delete(PathOf("host/var/log/auth.log.2.gz"));
        File.Delete(PathOf("orders"));
        var before = Snapshot();

        Assert.False(Protect("--yes --json --not-bait root").Json.At("changed").GetBoolean());
        Assert.StartsWith("Nothing to change", Protect("").Out);
        Assert.Equal((before, false), (Snapshot(), File.Exists(PathOf("orders"))));
    }

    [Fact]
    public void Its_flags_go_into_the_file_beside_what_was_written_there_by_hand()
    {
        RunService();
        Write(HostFile, "allow = [\"192.0.2.0/24\"] # office\n[service.sshd] # ours\nnot-bait = [\"pi\"]\n");
        Protect("--yes --ignore 10.0.0.0/8 --not-bait root --port 22,8022 --timezone UTC");
        Assert.Equal(
            """
            allow = ["192.0.2.0/24"] # office
            [service.sshd] # ours
            not-bait = ["pi", "root"]
            port = [22, 8022]
            ignore = ["10.0.0.0/8"]
            timezone = "UTC"
            """,
            Tables);
    }

    [Fact]
    public void A_new_plan_keeps_the_key_and_the_learnt_bait_and_forgets_a_line_that_was_taken_out()
    {
        RunService();
        Protect("--yes --not-bait root");
        var (key, bait) = (File.ReadAllText(PathOf("host/etc/limen/limen-sshd.key")), Bait());
        File.Delete(PathOf("host/var/log/auth.log.2.gz"));
        Write(HostFile, "[service.sshd]\n");
        Assert.Contains("--replan", Protect("--yes").Error);
        Assert.Equal(bait.Append("root").Order(), Bait().Order());
        Assert.Equal(key, File.ReadAllText(PathOf("host/etc/limen/limen-sshd.key")));
    }

    [Fact]
    public void Only_replan_moves_the_thresholds()
    {
        RunService();
        Protect("--yes");
        var first = Policy.Load(PathOf(PolicyFile)).Thresholds;
        File.Delete(PathOf("host/var/log/auth.log.2.gz"));
        Protect("--yes --no-bait");
        Assert.Equal(first, Policy.Load(PathOf(PolicyFile)).Thresholds);
        Protect("--yes --replan");
        Assert.NotEqual(first, Policy.Load(PathOf(PolicyFile)).Thresholds);
    }

    [Fact]
    public void An_edit_that_leaves_the_unit_as_it_is_gets_a_reload_and_no_restart()
    {
        RunService();
        Protect("--yes");
        Write("stale", "");
        File.Delete(PathOf("orders"));
        Assert.Equal(["Reload limen-sshd"], Protect("--yes --json").Json.At("changes").EnumerateArray().Select(one => one.GetString()));
        Assert.DoesNotContain("restart", File.ReadAllText(PathOf("orders")));
    }

    [Fact]
    public void A_table_that_is_taken_out_is_uninstalled_and_does_not_come_back()
    {
        RunService();
        RunService("dovecot");
        Write("host/var/log/dovecot.log", "");
        Protect("--yes");
        Protect("--yes --log /var/log/dovecot.log");
        Write(HostFile, File.ReadAllText(PathOf(HostFile)).Replace("[service.sshd]", ""));
        Assert.Contains("To protect sshd here too", Protect("--yes").Out);
        Assert.Equal((false, false), (File.Exists(PathOf(Unit)), Tables.Contains("sshd")));
    }

    [Fact]
    public void A_new_service_is_told_what_the_others_allow()
    {
        RunService();
        Protect("--yes");
        Write("host/var/log/dovecot.log", "");
        WriteProgram("bin/systemctl", File.ReadAllText(PathOf("bin/systemctl")) + $"\n[ \"$1 $2\" != 'restart limen-dovecot' ] || /bin/mv '{PathOf("host/var/lib/limen-later")}' '{PathOf("host/var/lib/limen-dovecot")}'");
        RunService("later");
        Protect("--yes --log /var/log/dovecot.log");
        Assert.Contains("later Allow 203.0.113.0/24", requests);
    }

    [Theory]
    [InlineData("--yes", null, false, "add --sparing")]
    [InlineData("--yes --sparing", null, true, "grow from ten minutes")]
    [InlineData("", "y\ny\n", true, "Change to the rule that spares users?")]
    [InlineData("", "n\n", false, "Change to the rule that spares users?")]
    public void A_host_with_the_strict_rule_changes_only_when_told_to(string flags, string? answers, bool isSparing, string said)
    {
        RunService();
        Protect("--yes --strict");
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
        Protect("--yes");
        Assert.Equal((true, false, true), (Bait().Contains("root"), Bait().Contains("admin"), Bait().Contains("www")));
    }

    [Fact]
    public void A_trial_has_no_right_to_ban_until_it_is_ended()
    {
        RunService();
        Protect("--yes --trial");
        Assert.Contains("--no-trial", Protect("--yes").Out.ReplaceLineEndings(" "));
        Assert.DoesNotContain("NET_ADMIN", File.ReadAllText(PathOf(Unit)));
        Protect("--yes --no-trial");
        Assert.Contains("NET_ADMIN", File.ReadAllText(PathOf(Unit)));
    }

    [Fact]
    public void A_new_mail_host_gets_the_policy_for_the_assumed_users()
    {
        RunService("dovecot");
        Write("host/var/log/dovecot.log", "");
        Protect("--yes --log /var/log/dovecot.log");
        Assert.Equal("[service.dovecot]\nlog = [\"/var/log/dovecot.log\"]", Tables);
        Assert.Equal(Planner.PlanSparing().Thresholds, Policy.Load(PathOf("host/etc/limen/limen-dovecot.json")).Thresholds);
    }

    [Fact]
    public void A_service_of_release_1_2_goes_into_the_file_with_its_rule_its_key_and_its_flags()
    {
        RunService();
        File.Copy(Places.Fixture("protect-1.2.service"), PathOf(Unit));
        Write(PolicyFile, File.ReadAllText(Places.Fixture("protect-1.2.json")));
        var key = Write("host/etc/limen/limen-sshd.key", Policies.KeyText);
        var earlier = Policy.Load(PathOf(PolicyFile));

        Protect("--yes");
        Assert.Equal(
            """
            [service.sshd]
            log = ["/var/log/auth.log"]
            port = ["22,8022"]
            strict = true
            not-bait = ["root"]
            ignore = ["10.0.0.0/8"]
            """,
            Tables);
        Assert.Equal((Policies.KeyText, "sshd"), (File.ReadAllText(key), Policy.Load(PathOf(PolicyFile)).Name));
        Assert.Equal(earlier.Thresholds, Policy.Load(PathOf(PolicyFile)).Thresholds);
        Assert.Contains("run --config /etc/limen/limen.toml --name sshd\n", File.ReadAllText(PathOf(Unit)));
    }

    [Fact]
    public void It_reads_fail2bans_ignoreip_once_and_compares_with_the_hosts_own_jail()
    {
        RunService();
        Write("host/etc/fail2ban/jail.local", "[DEFAULT]\nignoreip = 127.0.0.1/8 ::1 192.0.2.0/255.255.255.0\n  home.example.org 10.0/8\n"
            + "findtime = 1h\nbantime = 1d\n[sshd]\nenabled = true\nmaxretry = 3\n");
        var first = Protect("--yes");
        Assert.Contains("Today: fail2ban:3/1h/1d", first.Out);
        Assert.Contains("'10.0/8', which Limen cannot use", first.Error);
        Assert.Equal("allow = [\"192.0.2.0/24\", \"home.example.org\"]\n[service.sshd]", Tables);

        Write(HostFile, "[service.sshd]\n");
        Protect("--yes");
        Assert.Equal("[service.sshd]", Tables);
    }

    [Fact]
    public void A_jails_settings_are_those_that_fail2ban_itself_reads()
    {
        var client = Places.Program("fail2ban-client");
        Child.Script("mkdir -p host/etc && cp -r /etc/fail2ban host/etc/", Folder).Succeeded();
        Write("host/etc/fail2ban/jail.local", "[DEFAULT]\nfriends: 192.0.2.1, 192.0.2.2 ; not 192.0.2.9\nignoreip = %(friends)s\n# 192.0.2.8\n   192.0.2.3\nbantime = 1d 12h\n");
        Write("host/etc/fail2ban/jail.d/ssh.local", $"[sshd]\nMaxRetry = 4\nfindtime = 2w\nignoreip = %(known/ignoreip)s 192.0.2.4\nlogpath = {PathOf("host/var/log/auth.log")}\n");
        var dump = Child.Run([client, "-c", PathOf("host/etc/fail2ban"), "-d"]).OutLines;

        var jails = new Fail2banJails(machine);
        var rule = jails.RuleOf("sshd")!;
        Assert.Equal(["sshd"], jails.EnabledFor(Logs.Formats.KnownFormats.Sshd));
        Assert.Equal(Told("addignoreip").Split("', '"), jails.Ignored(["sshd"]));
        Assert.Equal([Told("maxretry"), Seconds("findtime"), Seconds("bantime")], [$"{rule.Threshold}", $"{rule.WindowSeconds}", $"{rule.BanSeconds}"]);

        string Told(string name) => dump.Single(line => line.StartsWith($"['set', 'sshd', '{name}'", StringComparison.Ordinal)).Split($"'{name}', ")[1].Trim('\'', ']');

        string Seconds(string name) => Child.Run([client, "--str2sec", Told(name)]).OutLines[0];
    }

    [Fact]
    public void Remove_takes_away_all_that_was_installed_and_the_bans()
    {
        var before = Snapshot();
        RunService();
        Protect("--yes");
        WriteProgram("bin/nft", $"/bin/cat > {PathOf("sent")}");
        Protect("--remove");
        Assert.Equal(before, Snapshot());
        Assert.Contains("delete table inet limen-sshd", File.ReadAllText(PathOf("sent")));
    }

    [Fact]
    public void Remove_has_the_courier_end_each_ban_that_a_hook_made()
    {
        InstallWithHookedBans();
        var errands = new List<Errand>();
        using var courier = RemoteCourier.Socket.Serve(PathOf("host/run/limen.sock"), errand =>
        {
            errands.Add(errand);
            return Task.FromResult(new ErrandResult(Fault: null));
        });
        Assert.Equal("", Protect("--remove").Error);
        Assert.Equal(["OnUnban 192.0.2.1", "OnUnban 2001:db8::/64"], errands.Select(one => $"{one.Kind} {one.Subject}"));
    }

    [Fact]
    public void Remove_names_the_bans_of_a_hook_that_it_could_not_end()
    {
        InstallWithHookedBans();
        Assert.Matches("on-unban has not run .*: 192.0.2.1, 2001:db8::/64", Protect("--remove").Error);
    }

    [Fact]
    public void On_a_terminal_remove_asks_first_and_keeps_the_rest_of_the_file()
    {
        RunService();
        Write(HostFile, "allow = [\"192.0.2.1\"]\n");
        Protect("--yes");
        Assert.Equal((130, true), (Tool.On(machine, "protect --remove", answer: "n\n").Status, File.Exists(PathOf(Unit))));
        Tool.On(machine, "protect --remove", answer: "y\n").Succeeded();
        Assert.Equal("allow = [\"192.0.2.1\"]\n", File.ReadAllText(PathOf(HostFile)));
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
            Protect("--yes --trial");
        }

        var before = Snapshot();
        Write($"fails-{step}", "");
        var result = Tool.On(machine, "protect --yes --no-bait --no-trial");
        Assert.Equal((1, true), (result.Status, result.Error.Contains("put back as it was")));
        Assert.Equal(before, Snapshot());
    }

    [Theory]
    [InlineData("root", "--yes", "sudo")]
    [InlineData("systemctl", "--yes", "limen run --config")]
    [InlineData("nft", "--yes", "apt-get install nftables")]
    [InlineData("sshd", "--yes", "--log PATH")]
    [InlineData("native", "--yes", "packaging/build-deb")]
    [InlineData("", "", "--yes")]
    [InlineData("", "--yes --journal nonesuch", "no such unit")]
    [InlineData("", "--yes --log /var/log/none.log", "no such file")]
    [InlineData("", "--yes --log /var/log/secure", "no such file")]
    [InlineData("", "--yes --strict --log /var/log/auth.log --format gitea", "no successful logins")]
    [InlineData("", "--yes --port ssh]", "list of ports")]
    [InlineData("", "--yes --strict --sparing", "not both")]
    [InlineData("", "--remove", "No Limen service")]
    [InlineData("", "--remove --trial", "takes no --trial")]
    public void What_the_host_or_the_call_lacks_is_named_and_nothing_changes(string lack, string flags, string remedy)
    {
        var before = Snapshot();
        File.Delete(PathOf($"bin/{lack}".TrimEnd('/') + (lack == "" ? "/none" : "")));
        var lacking = machine with { IsRoot = lack != "root", NativeProgram = lack == "native" ? null : machine.NativeProgram };
        var result = Tool.On(lacking, $"protect {flags}");
        result.Refused(remedy);
        AssertOnlyItsOwnFlags(result);
        Assert.Equal(before, Snapshot());
    }

    [Theory]
    [InlineData("[service.sshd]\nprot = 22\n", "line 2")]
    [InlineData("state-dir = \"/data\"\n[service.sshd]\n", "without systemd")]
    public void A_file_that_it_cannot_apply_changes_nothing(string text, string cause)
    {
        Write(HostFile, text);
        var before = Snapshot();
        Tool.On(machine, "protect --yes").Refused(cause);
        Assert.Equal(before, Snapshot());
    }

    [Theory]
    [InlineData("")]
    [InlineData("--strict")]
    public void Its_plan_advises_only_flags_that_it_takes(string flags)
    {
        var guesses =
            from source in Enumerable.Range(1, 3)
            from second in Enumerable.Range(0, 31)
            select new Try($"10.0.0.{source}", Policies.Noon.ToUnixTimeSeconds() + second, second < 30 ? LoginResult.WrongPassword : LoginResult.Success, "git");
        WriteLines("host/var/log/auth.log", guesses.SelectMany(Tries.Sshd));
        AssertOnlyItsOwnFlags(Protect($"--dry-run {flags}"));
    }

    [Fact]
    public void It_reads_the_ports_of_OpenSSH_10_5_which_spells_its_settings_with_capitals()
    {
        FullRun.Require();
        var sshd = Places.FromConda("openssh", "bin/sshd");

        // As root, it would want a folder of the machine's.
        WriteProgram("bin/sshd", $"exec {Places.Program("unshare")} --user {sshd} -f '{Write("sshd_config", "Port 2200\nHostKey /nonexistent\n")}' \"$@\"");
        Assert.Contains("TCP port 2200", Protect("--dry-run").Out.ReplaceLineEndings(" "));
    }

    [Fact]
    public void A_systemd_that_is_too_old_for_the_units_is_refused()
    {
        WriteProgram("bin/systemctl", "[ $1 = --version ] && echo 'systemd 245 (245.4-4ubuntu3)'");
        Tool.On(machine, "protect --yes").Refused("systemd 247", "245");
    }

    [Fact]
    public void Its_own_copy_gives_way_to_the_package_and_is_a_problem_until_then()
    {
        RunService();
        Protect("--yes");
        var packaged = machine with { NativeProgram = Write("host/usr/bin/limen", "a newer binary") };
        Assert.Matches(@"(?s)PROBLEM.*hides\sthe\spackage's", Tool.On(machine, "status").Out);
        Tool.On(machine, "protect --yes").Refused("/usr/bin/limen protect");

        Tool.On(packaged, "protect --yes").Succeeded();
        Assert.Contains("ExecStart=/usr/bin/limen ", File.ReadAllText(PathOf(Unit)));
        Tool.On(packaged, "status").Succeeded();
    }

    [Theory]
    [InlineData(null, "is not installed")]
    [InlineData("exit 255", "does not run limen-sshd")]
    public void Under_setup_a_fail2ban_that_is_purged_or_stopped_is_a_problem(string? client, string cause)
    {
        RunService();
        Tool.On(machine, $"setup --log /var/log/auth.log --policy {Places.Fixture("policy-v4.json")} --out {PathOf("out")}").Succeeded();
        Write(Unit, File.ReadAllText(PathOf("out/limen-fixture.service")).Replace("fixture", "sshd"));
        Write("host/etc/fail2ban/jail.d/limen-sshd.conf", "");
        if (client is not null)
            WriteProgram("bin/fail2ban-client", client);
        var status = Tool.On(machine, "status");
        Assert.Equal(1, status.Status);
        Assert.Contains(cause, status.Out.ReplaceLineEndings(" "));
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
        WriteProgram("bin/fail2ban-client", "echo '`- Jail list:\tnginx-http-auth, sshd'");
        var warning = Protect("--yes").Error;
        Assert.Contains(@"printf '[sshd]\nenabled = false\n' | sudo tee", warning);
        Assert.DoesNotContain("nginx", warning);
    }

    protected override void Release() => services.ForEach(service => service.Dispose());

    /// <summary>A whole command in backticks may have any.</summary>
    private static void AssertOnlyItsOwnFlags(Result result)
    {
        var own = Regex.Matches(Tool.Run("protect --help").Out, "(?m)^  (--[a-z0-9-]+)").Select(match => match.Groups[1].Value);
        var named = Regex.Matches(Regex.Replace($"{result}", "`[^`]*`", ""), "--[a-z][a-z0-9-]*").Select(match => match.Value);
        Assert.Empty(named.Except(own));
    }

    private Result Protect(string flags) => Tool.On(machine, $"protect {flags}").Succeeded();

    private void InstallWithHookedBans()
    {
        RunService();
        Protect("--yes");
        Write(
            "host/var/lib/limen-sshd/state.hooks",
            """{"version":1,"told":[{"source":"192.0.2.1","end":1},{"source":"2001:db8::/64","end":0}]}""");
    }

    private List<string> Bait() => [.. Policy.Load(PathOf(PolicyFile)).Remember!.Bait];

    /// <summary>While the file <c>stale</c> is there, it has other settings than the host's file.</summary>
    private void RunService(string name = "sshd") =>
        services.Add(ControlSocket.Serve(Write($"host/var/lib/limen-{name}/state", ""), request =>
        {
            requests.Add($"{name} {request.Verb} {request.Target}");
            var status = new ServiceStatus
            {
                Running = true,
                Lines = 1,
                Ports = "TCP port 2222",
                Allowed = ["203.0.113.0/24"],
                Settings = File.Exists(PathOf("stale")) ? "stale" : null,
            };
            return Task.FromResult(new Reply { Status = status });
        }));

    private string Snapshot() =>
        Child.Script("find . -path ./var/lib -o -type d -print -o -type f -exec sha256sum {} + | sort", PathOf("host")).Succeeded().Out;
}
