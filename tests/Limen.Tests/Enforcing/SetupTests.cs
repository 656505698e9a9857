using System.Text.RegularExpressions;
using Limen.Enforcing.Host;
using Limen.Enforcing.Setup;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>
/// Runs what <c>setup</c> prints and writes, on a host that is a folder. The tests stand in for systemd.
/// </summary>
public partial class SetupTests : Scratch
{
    private string Host => PathOf("host");

    private Machine HostMachine => new(Host, $"{Host}/bin", IsRoot: true, NativeProgram: null);

    [Theory]
    [InlineData("755", "640", true, false)]
    [InlineData("755", "640", false, true)]
    [InlineData("755", "644", false, false)]
    [InlineData("755", "600", true, true)]
    [InlineData("700", "644", true, true)]
    public void A_log_is_closed_to_a_group_by_its_mode_its_owner_or_its_folder(
        string folder,
        string file,
        bool isOwners,
        bool isClosed)
    {
        var log = Write("app/app.log", "text");
        var script = $"chmod 755 . && chmod {folder} app && chmod {file} app/app.log && stat -c %g app/app.log";
        var owners = uint.Parse(
            Child.Script(script, Folder).Succeeded().Out,
            System.Globalization.CultureInfo.InvariantCulture);
        Assert.Equal(isClosed, Limen.Enforcing.Setup.SetupChecks.IsClosedTo(isOwners ? owners : owners + 1, log));
    }

    [Fact]
    public void From_a_real_sshd_to_a_ban_of_the_slow_guesser_alone()
    {
        const string User = "127.0.0.20";
        const string Guesser = "127.0.0.66";
        using var sshd = new SshServer(PathOf("ssh"));
        foreach (var host in Enumerable.Range(10, 3))
            Assert.True(sshd.Connect($"127.0.0.{host}", "alice", "password", SshServer.Password));
        sshd.Connect("127.0.0.50", "root", "password", "a", "b");

        // These logins repeat on each of three earlier days.
        var history = File.ReadAllLines(sshd.Log);
        var rotated = Enumerable
            .Range(2, 3)
            .SelectMany(days =>
                history.Select(line => DateTimeOffset.UtcNow.AddDays(-days).ToString("O") + line[line.IndexOf(' ')..]));
        Tool.Run("plan --current 3/1s --out", PathOf("policy.json"), WriteLines("old.log", rotated), sshd.Log)
            .Succeeded();
        var highest = Policy.Load(PathOf("policy.json")).Thresholds[^1].Value;
        Install(Tool.Run("setup --log", sshd.Log, "--policy", PathOf("policy.json"), "--out", PathOf("out")));

        // The stock jail keeps its filter, with a rule that a test can stay under: 3 failures in a second.
        foreach (var filter in new[] { "sshd.conf", "common.conf" })
            File.Copy($"/etc/fail2ban/filter.d/{filter}", $"{Host}/etc/fail2ban/filter.d/{filter}");
        Write(
            "host/etc/fail2ban/jail.d/sshd.conf",
            $"[sshd]\nenabled = true\nfilter = sshd\nport = ssh\nlogpath = {sshd.Log}\nmaxretry = 3\nfindtime = 1\n");
        using var limen = Start("limen-sshd");
        using var fail2ban = new Fail2ban($"{Host}/etc/fail2ban", "sshd", "limen-sshd");

        Assert.True(sshd.Connect(User, "alice", "password", "a", "b", SshServer.Password));

        // If midnight falls among the guesses, the count starts again.
        for (var guesses = 0; guesses < 2 * highest && AlertsOf("limen-sshd").Length == 0; guesses++)
        {
            Assert.False(sshd.Connect(Guesser, "alice", "password", "guess"));
            Thread.Sleep(1100);
        }

        Child.Until(() => fail2ban.Bans.Length > 0, () => limen.Error + fail2ban.Log);
        Assert.Equal([$"limen-sshd {Guesser} 86400 ssh"], fail2ban.Bans);
        Child.Until(() => fail2ban.Log.Contains($"[sshd] Found {Guesser}", StringComparison.Ordinal), () => fail2ban.Log);
        Assert.Contains(Guesser, Assert.Single(AlertsOf("limen-sshd")), StringComparison.Ordinal);
        limen.Stop().Succeeded();

        // After a rotation, the service and the jail still have the same file.
        Child
            .Run([
                Places.Program("logrotate"),
                "--force",
                "--state",
                PathOf("rotations"),
                $"{Host}/etc/logrotate.d/limen-sshd",
            ])
            .Succeeded();
        Assert.Empty(AlertsOf("limen-sshd"));
        Assert.True(File.Exists($"{Host}/var/log/limen-sshd.log.1.gz"));
    }

    [Fact]
    public void Paths_and_names_stay_text_and_policies_share_a_host()
    {
        var log = WriteLines("a \"b\" %h $HOME ${X} \\n ;'\n[Unit]/web.log", Access(A, DateTimeOffset.UtcNow));
        string[] names = ["web", "web]; $(id) %(x)s", "web]; $(id) %(y)s"];
        var jails = new List<string>();
        foreach (var name in names)
        {
            var policy = new Policy(Distribution.Of((1, 1.0)), Policies.LongWindow, Response.Block, name);
            var folder = PathOf($"out '{jails.Count}' $(id)");
            Install(
                Tool.Run(
                    "setup --port 8080,https --log",
                    log,
                    "--policy",
                    Write("policy.json", policy.ToJson()),
                    "--out",
                    folder));
            jails.Add(Path.GetFileNameWithoutExtension(Assert.Single(Directory.GetFiles(folder, "*.service"))));

            using var limen = Start(jails[^1]);
            Child.Until(() => AlertsOf(jails[^1]).Length == 1, () => limen.Error);
            Assert.Contains(log, ArgumentsOf(jails[^1]));
        }

        Assert.Equal(names.Length, jails.Distinct().Count());
        Assert.All(jails, jail => Assert.InRange($"f2b-{jail}".Length, 1, 28));
        using var fail2ban = new Fail2ban($"{Host}/etc/fail2ban", [.. jails]);
        Child.Until(() => fail2ban.Bans.Length == names.Length, () => fail2ban.Log);
        Assert.Equal(jails.Select(jail => $"{jail} {A} 31622400 8080,https").Order(), fail2ban.Bans.Order());
    }

    [Fact]
    public void A_journal_is_followed_and_signals_reach_limen()
    {
        Install(Tool.Run("setup --port ssh --journal ssh@* --policy", WritePolicy(1), "--out", PathOf("out")));
        var entry =
            $$"""{"__REALTIME_TIMESTAMP":"{{DateTimeOffset.UtcNow.ToUnixTimeSeconds()}}000000","_COMM":"sshd","_UID":"0","MESSAGE":"{{Failed(A)}}"}""";
        WriteProgram(
            "host/bin/journalctl",
            $"echo \"$@\" > '{PathOf("call")}'\necho '{entry}'\n[ $1 = --follow ] || exit 0\nwhile echo; do sleep 0.1; done 2> /dev/null");

        using var limen = Start("limen-default");
        Child.Until(() => AlertsOf("limen-default").Length == 1, () => limen.Error);
        Child.Until(() => File.ReadAllText(PathOf("call")) is ['-', '-', 'f', .., '\n']);
        Assert.EndsWith("--output=json --unit=ssh@*\n", File.ReadAllText(PathOf("call")), StringComparison.Ordinal);
        limen.Signal("HUP");
        limen.UntilError("Reloaded");
    }

    [Theory]
    [InlineData(3, 3600, 86_400)]
    [InlineData(4, 600, 3600)]
    public void A_policy_that_remembers_gets_a_jail_for_each_length_of_ban(int version, int first, int second)
    {
        var policy = Write("policy.json", Policies.OfVersion(version, 5, 1, "root").ToJson());
        var now = DateTimeOffset.UtcNow;
        var log = WriteLines(
            "auth.log",
            Sshd(Failed(A), 1, now.AddHours(-2).ToString("O")),
            Sshd(Failed(A), 2, now.ToString("O")),
            Sshd(Failed(B), 3, now.ToString("O")));
        Install(Tool.Run("setup --port ssh --log", log, "--policy", policy, "--out", PathOf("out")));
        using var limen = Start("limen-default");
        var jails = Enumerable.Range(0, version).Select(rung => rung == 0 ? "limen-default" : $"limen-default-{rung}");
        using var fail2ban = new Fail2ban($"{Host}/etc/fail2ban", [.. jails]);
        Child.Until(() => fail2ban.Bans.Length == 2, () => fail2ban.Log);
        Assert.Equal([$"limen-default {B} {first} ssh", $"limen-default-1 {A} {second} ssh"], fail2ban.Bans.Order());
    }

    [Fact]
    public void Why_gives_the_end_of_the_jails_ban_and_not_that_of_the_daily_limits_window()
    {
        var now = DateTimeOffset.UtcNow;
        var log = WriteLines("auth.log", Sshd(Failed(A), 1, now.ToString("O")));
        Install(Tool.Run("setup --port ssh --log", log, "--policy", WritePolicy(1), "--out", PathOf("out")));
        using var limen = Start("limen-default");
        using var fail2ban = new Fail2ban($"{Host}/etc/fail2ban", "limen-default");
        Child.Until(() => fail2ban.Bans.Length == 1, () => fail2ban.Log);

        // The test's fail2ban keeps the time of Tokyo.
        WriteProgram("host/bin/fail2ban-client", $"exec {Places.Program("fail2ban-client")} -c '{Host}/etc/fail2ban' \"$@\"");
        File.CreateSymbolicLink($"{Host}/etc/localtime", "/usr/share/zoneinfo/Asia/Tokyo");
        var end = Tool.On(HostMachine, $"why {A} --json").Json.At("bannedUntil").GetDateTimeOffset();
        Assert.InRange((end - now - Policies.LongWindow).TotalSeconds, -2, 2);
    }

    [Theory]
    [InlineData("iptables-multiport", "iptables nft", null)]
    [InlineData("ufw", "nft", null)]
    [InlineData("iptables-multiport", "nft", "limen-default")]
    [InlineData("nftables", "iptables nft", "limen-default")]
    public void The_jail_keeps_the_hosts_action_unless_that_cannot_ban_a_network(string own, string programs, string? used)
    {
        Write("host/etc/fail2ban/jail.conf", "[DEFAULT]\nbanaction = iptables-multiport\n[other]\nbanaction = pf\n");
        Write("host/etc/fail2ban/jail.local", $"[DEFAULT]\nbanaction = {own}\n");
        Array.ForEach(programs.Split(' '), program => WriteProgram($"host/bin/{program}", ""));
        Tool.On(HostMachine, $"setup --port ssh --log a --policy {WritePolicy(3)} --out {PathOf("out")}").Succeeded();
        var chosen = File.ReadLines(PathOf("out/limen-default.jail.conf")).SingleOrDefault(line => line.StartsWith("banaction", StringComparison.Ordinal));
        Assert.Equal(used, chosen?.Split(" = ")[1]);
    }

    [Fact]
    public void It_takes_a_units_real_name_mends_Debians_own_jail_and_warns_of_short_bans()
    {
        Write("host/run/systemd/system/.keep", "");
        Write("host/etc/debian_version", "12");
        Write("host/etc/fail2ban/jail.d/defaults-debian.conf", "[sshd]\nenabled = true\n");
        WriteProgram("host/bin/systemctl", "case $2 in *LoadState) echo loaded;; *Id) echo ssh.service;; esac");
        var policy = Write("policy.json", Policies.Fixed(5, window: TimeSpan.FromMinutes(1)).ToJson());
        var setup = Tool.On(HostMachine, $"setup --port ssh --journal sshd --policy {policy} --out {PathOf("out")}");
        Assert.Contains("backend = systemd", setup.Succeeded().Out);
        Assert.Contains("BANS LAST ONLY 1m", setup.Error);
        Assert.Contains("--journal ssh --follow", File.ReadAllText(PathOf("out/limen-default.service")));
    }

    [Theory]
    [InlineData("", "--journal UNIT")]
    [InlineData("--log a --journal ssh", "either")]
    [InlineData("--log -", "standard input")]
    [InlineData("--journal a;b", "unit's name")]
    [InlineData("--log a --port 70000", "list of ports")]
    [InlineData("--log a --port ssh,", "list of ports")]
    [InlineData("--log a --port ssh]", "list of ports")]
    public void A_wrong_call_writes_nothing(string flags, string remedy)
    {
        Tool.Run($"setup {flags} --policy", WritePolicy(3), "--out", PathOf("out")).Refused(remedy);
        Assert.False(Directory.Exists(PathOf("out")));
    }

    [Fact]
    public void It_follows_no_link_out_of_its_folder_and_bans_on_no_field_that_clients_choose()
    {
        Directory.CreateDirectory(PathOf("out"));
        File.CreateSymbolicLink(PathOf("out/limen-default.service"), Write("precious", "kept"));
        Tool.Run("setup --log a --policy", WritePolicy(3), "--out", PathOf("out")).Refused("is a link");
        Assert.Equal("kept", File.ReadAllText(PathOf("precious")));
        Assert.Single(Directory.GetFiles(PathOf("out")));

        Tool.Run("plan --source user --out", PathOf("policy.json"), Places.InRoot("samples/auth.log.gz")).Succeeded();
        Tool.Run("setup --log a --policy", PathOf("policy.json"), "--out", PathOf("other")).Refused("client chooses");
    }

    [Fact]
    public void The_filter_bans_an_address_and_a_network_but_nobody_with_no_hit_or_that_a_name_imitates()
    {
        Assert.Equal(HostFiles.Filter, File.ReadAllText(Places.InRoot("contrib/fail2ban/filter.d/limen.conf")));
        var now = DateTimeOffset.UtcNow.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", null);
        var alerts = WriteLines("alerts.log", $"{now} ALERT source={B} hits=0");
        foreach (var file in new[] { "filter.d/limen.conf", "jail.d/limen.conf" })
            Write($"etc/{file}", File.ReadAllText(Places.InRoot($"contrib/fail2ban/{file}")));
        Write("etc/jail.d/limen.local", $"[limen]\nlogpath = {alerts}\n");
        using var fail2ban = new Fail2ban(PathOf("etc"), "limen");

        string[] sources =
        [
            $"x hits=1\\n{now} ALERT source={B} hits=1",
            $"{B} hits=1",
            $"{now} ALERT source={B}",
            "198.51.100.0/24",
            "localhost",
            A,
            "2001:db8::7",
        ];
        var log = WriteLines("app.json", sources.Select(source => $$"""{"time":"{{now}}","ip":"{{source}}"}"""));
        Child
            .Script($"limen classify - --follow --policy '{WritePolicy(1)}' < '{log}' >> '{alerts}'", Folder)
            .Succeeded();

        Child.Until(() => fail2ban.Bans.Length >= 2, () => fail2ban.Log);
        Assert.Equal(sources.Length + 1, File.ReadAllLines(alerts).Length);
        Assert.Matches(@"Total failed:\s+2\n", fail2ban.Status("limen"));
        Assert.Equal([A, "2001:db8::/64"], fail2ban.Bans.Select(ban => ban.Split(' ')[1]).Order());
        Assert.DoesNotContain("timezone", fail2ban.Log, StringComparison.Ordinal);
    }

    [GeneratedRegex(@"(?<=^|[ =:])/(?=etc/|var/l|usr/local/)", RegexOptions.Multiline)]
    private static partial Regex HostsRoot();

    [GeneratedRegex("""(?:"(?<word>(?:\\.|[^"\\])*)"|(?<word>\S+))""")]
    private static partial Regex UnitWord();

    [GeneratedRegex(@"\\x..|\\.|%.|\$\$|\$\{?\w+\}?")]
    private static partial Regex UnitEscape();

    /// <summary>
    /// Runs the printed commands, with the host's paths moved into its folder and its service managers left out.
    /// </summary>
    private void Install(Result setup)
    {
        var commands = setup.OutLines.Where(line => line.StartsWith("  sudo ", StringComparison.Ordinal))
            .Where(line => !line.Contains(" status") && !line.Contains("192.0.2.255"));
        WriteProgram(
            "host/usr/local/bin/limen",
            $"exec {string.Join(' ', Child.LimenCommand.Select(word => $"'{word}'"))} \"$@\"");
        const string Stubs = "set -e\nsudo() { \"$@\"; }\nsystemctl() { :; }\n";
        Child.Script(Stubs + HostsRoot().Replace(string.Join('\n', commands), $"{Host}/"), Folder).Succeeded();
        foreach (var file in Directory.GetFiles($"{Host}/etc", "*", SearchOption.AllDirectories))
            File.WriteAllText(file, HostsRoot().Replace(File.ReadAllText(file), $"{Host}/"));
    }

    /// <summary>Has systemd check the unit, and then runs its command with its key, state folder and output.</summary>
    private Child Start(string name)
    {
        var verdict = Child.Run([Places.Program("systemd-analyze"), "verify", "--man=no", UnitOf(name)]).Succeeded();
        Assert.DoesNotContain(name, verdict.Error, StringComparison.Ordinal);

        Write($"host/credentials/{name}/key", File.ReadAllText(Setting(name, "LoadCredential")["key:".Length..]));
        Directory.CreateDirectory($"{Host}/var/lib/{Setting(name, "StateDirectory")}");
        var output = Write(Setting(name, "StandardOutput")["append:".Length..], "");
        return new Child(
            [Places.Program("bash"), "-c", "exec \"$@\" >> \"$0\"", output, .. ArgumentsOf(name)],
            Folder,
            ("LIMEN_KEY", null),
            ("PATH", $"{Host}/bin:{Environment.GetEnvironmentVariable("PATH")}"));
    }

    private string UnitOf(string name) => $"{Host}/etc/systemd/system/{name}.service";

    private string[] AlertsOf(string name) => File.ReadAllLines($"{Host}/var/log/{name}.log");

    private string Setting(string name, string key) =>
        File.ReadAllText(UnitOf(name)).Replace("\\\n", " ", StringComparison.Ordinal).Split('\n')
            .Single(line => line.StartsWith(key + "=", StringComparison.Ordinal))[(key.Length + 1)..];

    /// <summary>
    /// The command line as systemd.service(5) reads it. Any other specifier or variable is expanded to nothing.
    /// </summary>
    private List<string> ArgumentsOf(string name) =>
        [
            .. UnitWord()
                .Matches(Setting(name, "ExecStart"))
                .Select(word =>
                    UnitEscape()
                        .Replace(word.Groups["word"].Value, escape => escape.Value switch
                            {
                                "%%" or "$$" or "\\\\" or "\\\"" => escape.Value[1..],
                                ['\\', 'x', .. var digits] => $"{(char)Convert.ToInt32(digits, 16)}",
                                "${CREDENTIALS_DIRECTORY}" => $"{Host}/credentials/{name}",
                                _ => "",
                            })),
        ];
}
