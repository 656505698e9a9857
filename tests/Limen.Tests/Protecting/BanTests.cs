using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary><c>classify --ban nftables</c>, with real packets between network namespaces.</summary>
public class BanTests : BanningFollower
{
    [Theory]
    [InlineData("192.0.2.1", "192.0.2.1", "192.0.2.2")]
    [InlineData("2001:db8:1::5", "2001:db8:1::6", "2001:db8:2::5")]
    public void A_real_guesser_is_cut_off_until_it_is_unbanned_and_a_user_who_mistypes_gets_in(
        string guesser,
        string sameSource,
        string user)
    {
        FullRun.Require();
        using var networks = new Networks([.. new[] { guesser, sameSource, user }.Distinct()]);
        using var sshd = new SshServer(Folder, networks: networks);
        using var limen = Start(networks, sshd.Port);

        Assert.True(sshd.Connect(user, "alice", "password", "typo", "typo", SshServer.Password));
        Assert.False(sshd.Connect(guesser, "admin", "password", "guess"));
        UntilBanned(guesser);
        Assert.True(networks.IsCutOff(sameSource, sshd.Port));
        Assert.False(networks.IsCutOff(guesser, sshd.Port + 1));
        Assert.True(sshd.Connect(user, "alice", "password", "typo", "typo", SshServer.Password));

        Assert.Single(Ask($"unban {sameSource}").At("lifted").EnumerateArray());
        Assert.False(sshd.Connect(guesser, "alice", "password", "guess", "guess", "guess"));
        UntilBanned(guesser);
        Assert.Equal("limit", Ask($"why {guesser}").Text("reason"));

        Ask($"allow {guesser}");
        Assert.False(sshd.Connect(guesser, "admin", "password", "guess", "guess", "guess"));
        Assert.True(sshd.Connect(guesser, "alice", "password", SshServer.Password));
        Assert.Equal(2, limen.Stop().OutLines.Length);
    }

    [Fact]
    public void Under_policy_4_a_bot_is_cut_off_and_a_job_with_an_old_key_never_costs_its_user_a_login()
    {
        const string Bot = "192.0.2.66";
        FullRun.Require();
        using var networks = new Networks(A, Bot);
        using var sshd = new SshServer(Folder, networks: networks);
        var policy = Write("sparing.json", Policies.Sparing(3, 1, "admin", "root").ToJson());
        using var limen = Start(networks, $"--port {sshd.Port}", policy);

        // The job's account is not the user's, so it has no grace, and it fails far more often than the threshold.
        for (var round = 0; round < 4; round++)
        {
            Assert.True(sshd.Connect(A, "alice", "publickey", "right"));
            for (var run = 0; run < 5; run++)
                Assert.False(sshd.Connect(A, "root", "publickey", "wrong"));
        }

        Assert.False(sshd.Connect(Bot, "admin", "password", "guess"));
        UntilBanned(Bot);
        Assert.True(networks.IsCutOff(Bot, sshd.Port));
        Assert.True(sshd.Connect(A, "alice", "publickey", "right"));
        Assert.Contains($"source={Bot} ", Assert.Single(limen.Stop().OutLines));
    }

    [Theory]
    [InlineData("192.0.2.1")]
    [InlineData("2001:db8:1::5")]
    public void A_known_users_session_outlives_a_ban(string user)
    {
        FullRun.Require();
        using var networks = new Networks(user);
        using var sshd = new SshServer(Folder, networks: networks);
        using var limen = Start(networks, sshd.Port);
        using var session = sshd.Open(user, "alice", "publickey", "right");
        session.Input.WriteLine("before");
        session.UntilOutput("before");

        Assert.False(sshd.Connect(user, "bob", "password", "a", "b", "c"));
        UntilBanned(user);
        Assert.True(Ask($"why {user}").At("known").GetBoolean());
        Assert.True(networks.IsCutOff(user, sshd.Port));
        session.Input.WriteLine("after");
        session.UntilOutput("after");
    }

    [Fact]
    public void A_strangers_ban_cuts_its_open_connection()
    {
        FullRun.Require();
        const string Talker = """
            import socket, sys
            line = socket.create_connection(("192.0.2.254", int(sys.argv[1])))
            print(line.recv(100), flush=True)
            input()
            line.settimeout(2)
            line.send(b"SSH-2.0-guesser\r\n")
            try:
                print(line.recv(100))
            except TimeoutError:
                print("silence")
            """;
        using var networks = new Networks(A);
        using var sshd = new SshServer(Folder, networks: networks);
        using var limen = Start(networks, sshd.Port);
        using var open = new Child([.. networks.Client, Places.Program("python3"), "-c", Talker, $"{sshd.Port}"]);
        open.UntilOutput("SSH-2.0");
        Guess(A);
        UntilBanned(A);
        open.Input.WriteLine();
        Assert.Equal("silence", open.Finish().OutLines[^1]);
    }

    [Theory]
    [InlineData("192.0.2.1")]
    [InlineData("2001:db8:1::")]
    public void Bans_come_back_after_a_flush_and_after_a_kill_and_other_tables_are_left_alone(string guesser)
    {
        FullRun.Require();
        using var networks = new Networks(guesser);
        using var first = Start(networks);
        Guess(guesser);
        UntilBanned(guesser);

        networks.OnServer("nft", "flush ruleset; add table inet theirs");
        Child.Until(() => networks.Ruleset.Contains($"{guesser} timeout"), () => first.Error);
        Assert.True(networks.IsCutOff(guesser, Port));
        first.UntilError("bans are put back");

        first.Kill();
        Assert.True(networks.IsCutOff(guesser, Port));
        networks.OnServer("nft", "delete table inet limen-default");
        Child.Until(() => !networks.IsCutOff(guesser, Port));
        using var second = Start(networks);
        UntilBanned(guesser);
        Assert.True(networks.IsCutOff(guesser, Port));
        Assert.Contains("table inet theirs", networks.Ruleset);
    }

    [Fact]
    public void A_published_port_is_closed_and_the_hosts_own_addresses_are_spared()
    {
        FullRun.Require();
        using var networks = new Networks(A);

        // Docker publishes a port by translating its address, so that packets never reach the input hook as they came.
        networks.OnServer("nft", "add table ip docker; add chain ip docker in { type nat hook prerouting priority -100; }; "
            + $"add rule ip docker in tcp dport {Port} dnat to 192.0.2.254:9");
        using var limen = Start(networks);
        Child.Until(() => !networks.IsCutOff(A, Port));
        Array.ForEach(["127.0.0.1", "::1", "192.0.2.254", A], Guess);
        UntilBanned(A);
        Assert.True(networks.IsCutOff(A, Port));
        Assert.Equal(A, Assert.Single(Ask("status").At("banned").EnumerateArray()).Text("source"));
    }

    [Theory]
    [InlineData("all")]
    [InlineData("ssh,2000:3000")]
    public void A_daily_limit_bans_a_network_and_applies_again_after_an_unban(string ports)
    {
        FullRun.Require();
        using var networks = new Networks(A);
        using var limen = Start(networks, $"--ipv4-prefix 25 --port {ports}", WritePolicy(2));
        for (var round = 0; round < 2; round++)
        {
            Array.ForEach(["192.0.2.7", "192.0.2.8"], Guess);
            UntilBanned(A);
            Assert.True(networks.IsCutOff(A, Port));
            Assert.Equal("192.0.2.0/25", Ask($"unban {A}").Text("source"));
            Child.Until(() => !networks.IsCutOff(A, Port));
        }
    }

    [Fact]
    public async Task A_ban_that_cannot_be_applied_shows_in_the_log_the_status_and_a_metric_until_it_can()
    {
        FullRun.Require();
        using var networks = new Networks();
        var broken = PathOf("broken");
        WriteProgram("bin/nft", $"[ -e {broken} ] && echo 'Error: no room' >&2 && exit 1\nexec {Places.Program("nsenter")} --target {networks.ServerId} --net {Places.Program("nft")} \"$@\"");
        var metrics = $"127.0.0.1:{Child.FreePort()}";
        string[] call = [.. Child.LimenCommand, .. Call($"--port 22 --metrics {metrics}", RememberingPolicy)];
        using var limen = new Child(call, Folder, ("PATH", $"{PathOf("bin")}:{Environment.GetEnvironmentVariable("PATH")}"));
        Child.Until(() => Tool.Run("status --state", State).Status == 0, () => limen.Error);

        Write("broken", "");
        Guess(A);
        limen.UntilError("BANS ARE NOT IN FORCE: Error: no room");
        var status = Tool.Run("status --state", State);
        Assert.Equal((1, true), (status.Status, status.Out.Contains("NOT IN FORCE")));
        Assert.Contains("\nlimen_firewall_up 0\n", await Http.Metrics(metrics));

        File.Delete(broken);
        limen.UntilError("in force again");
        Assert.Contains($"{{ {A} timeout", networks.Ruleset);
    }

    [Fact]
    public void Without_the_right_to_ban_nothing_is_started_or_written()
    {
        FullRun.Require();
        using var networks = new Networks();
        string[] unprivileged = [Places.Program("setpriv"), "--bounding-set", "-net_admin"];
        Child.Run([.. networks.Server, .. unprivileged, .. Child.LimenCommand, .. Call("--port 22", RememberingPolicy)])
            .Refused("CAP_NET_ADMIN");
        Assert.Empty(Directory.GetFiles(Folder, "state*"));
    }

    [Theory]
    [InlineData("--follow --state s --ban nftables --port 22", "nft, which is not installed")]
    [InlineData("--follow --state s --ban nftables", "--port")]
    [InlineData("--follow --state s --ban nftables --port gopher9", "Give its number")]
    [InlineData("--follow --state s --ban iptables", "only nftables")]
    [InlineData("--follow --ban nftables --port 22", "--state")]
    [InlineData("--follow --port 22", "needs --ban")]
    [InlineData("--journal ssh", "stands in for LOG")]
    public void A_wrong_call_names_its_remedy(string flags, string remedy)
    {
        Tool.Run($"classify {flags.Replace("--state s", $"--state {State}")} --policy", RememberingPolicy, Log).Refused(remedy);
        Assert.Empty(Directory.GetFiles(Folder, "state*"));
    }
}
