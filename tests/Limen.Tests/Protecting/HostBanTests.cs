using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>Services of the host's file, with real packets between network namespaces.</summary>
public class HostBanTests : RunningHost
{
    private const string Other = "192.0.2.66";

    public HostBanTests()
    {
        FullRun.Require();
        Networks = new Networks(A, Other);
    }

    [Fact]
    public void Two_services_of_one_file_ban_reload_run_a_hook_and_outlive_a_wrong_file()
    {
        const string MailGuess = "imap-login: Disconnected: Connection closed (auth failed, 9 attempts in 2 secs): "
            + $"user=<bob>, method=PLAIN, rip={Other}, lip=192.0.2.254, TLS, session=<s>";
        using var sshd = new SshServer(PathOf("ssh"), networks: Networks);
        var file = $"""
            [service.sshd]
            log = ["{sshd.Log}"]
            port = {sshd.Port}

            [service.mail]
            log = ["mail.log"]
            on-ban = ["HOOK", "ban"]

            """;
        Start(file);
        Assert.False(sshd.Connect(A, "admin", "password", "guess"));
        WriteLines("mail.log", Sshd(MailGuess, stamp: DateTimeOffset.UtcNow.ToString("O"), program: "dovecot"));
        Child.Until(() => Banned.Count == 2, () => Limen.Error);
        Assert.Equal([true, false, false, true], Closed(sshd.Port, 993));
        UntilHook($"ban {Other} ");

        Reload($"{file}port = [143]\n");
        Assert.Equal(2, Banned.Count);
        Assert.Equal([false, false, false, true], Closed(993, 143));

        Reload($"{file}prot = [993]\n");
        Assert.All(Problems, problem => Assert.Contains("line 9: `prot` is not a key of a service. The nearest is `port`.", problem));
        Assert.Equal([true, false, false, true], Closed(sshd.Port, 143));

        Reload($"allow = [\"{A}\"]\n{file}trial = true\n");
        Assert.Empty(Problems);
        Assert.True(sshd.Connect(A, "alice", "password", SshServer.Password));
        Assert.DoesNotContain("limen-mail", Networks!.Ruleset);
    }

    [Theory]
    [InlineData(10)]
    [InlineData(5000)]
    public void Neither_a_reload_nor_a_restart_lets_one_packet_of_a_banned_source_through(int bans)
    {
        // It sends without a pause, and the kernel counts what gets past Limen's table.
        const string Flood = """
            import socket
            line = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
            line.bind(("192.0.2.1", 0))
            print("sending", flush=True)
            while True:
                line.sendto(b"x", ("192.0.2.254", 1194))
            """;
        var file = Service("vpn", "port = \"1194/udp\"");
        Start(file);
        Log("vpn", [.. Enumerable.Range(0, bans).Select(host => Guess($"10.0.{host / 250}.{host % 250}")), Guess(A)]);
        Networks!.OnServer("nft", "add table ip watch; add chain ip watch in { type filter hook input priority 0; }; add rule ip watch in udp dport 1194 counter");
        using var flood = new Child([.. Networks.Client, Places.Program("python3"), "-c", Flood]);
        flood.UntilOutput("sending");

        Reload(file);
        Assert.Equal(bans + 1, Banned.Count);
        Limen.StopCleanly();
        Start();
        Assert.Equal(bans + 1, Banned.Count);
        Assert.Contains("counter packets 0 ", Networks.Ruleset);
        Assert.DoesNotContain(".next", Networks.Ruleset);

        Ask($"unban {A}");
        Child.Until(() => !Networks.Ruleset.Contains("counter packets 0 "));
    }

    [Fact]
    public void A_ban_by_hand_closes_a_network_and_its_end_leaves_the_rules_own_ban()
    {
        Start(Service("ssh", "port = 22"));
        Log("ssh", Guess(Other));
        Ask("ban 192.0.2.0/25");
        Assert.Equal([true, true], Closed(22));
        Ask("unban 192.0.2.0/25");
        Assert.Equal([false, true], Closed(22));
    }

    [Fact]
    public void A_service_that_is_taken_out_of_the_file_takes_its_bans_with_it()
    {
        Start(Service("ssh", "port = 22") + Service("git", "port = 2222"));
        Log("git", Guess(A));
        Assert.True(Networks!.IsCutOff(A, 2222));
        Reload(Service("ssh", "port = 22"));
        Assert.DoesNotContain("limen-git", Networks.Ruleset);
    }

    /// <summary>For each port, whether A is cut off, and whether the other address is.</summary>
    private List<bool> Closed(params int[] ports) =>
        [.. ports.SelectMany(port => new[] { Networks!.IsCutOff(A, port), Networks.IsCutOff(Other, port) })];
}
