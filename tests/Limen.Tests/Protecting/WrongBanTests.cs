using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>No address is banned beside its neighbour, and a ban that is lifted is gone from every kernel.</summary>
public class WrongBanTests : BanningFollower
{
    private const string Marker = "203.0.113.9";

    public WrongBanTests() => FullRun.Require();

    [Theory]
    [InlineData("192.0.2.7", "--ipv4-prefix 24")]
    [InlineData("2001:db8::7", "--ipv6-prefix 64")]
    public void The_network_round_the_hosts_own_address_is_not_banned(string neighbour, string flags)
    {
        using var networks = new Networks(neighbour);
        using var limen = Start(networks, $"--port {Port} {flags}", RememberingPolicy);
        Array.ForEach([neighbour, Marker], Guess);
        UntilBanned(Marker);
        Assert.False(networks.IsCutOff(neighbour, Port));
    }

    [Fact]
    public void An_allowed_address_is_not_banned_with_the_network_round_it()
    {
        using var networks = new Networks("192.0.2.7");
        using (var narrow = Start(networks))
            Ask("allow 192.0.2.7");
        using var wide = Start(networks, $"--port {Port} --ipv4-prefix 25", RememberingPolicy);
        Array.ForEach([A, Marker], Guess);
        UntilBanned(Marker);
        Assert.False(networks.IsCutOff("192.0.2.7", Port));
    }

    [Theory]
    [InlineData("unban")]
    [InlineData("allow")]
    public void A_ban_whose_record_was_evicted_can_be_lifted(string order)
    {
        using var networks = new Networks(A);
        using var limen = Start(networks, $"--port {Port} --max-sources 50", RememberingPolicy);
        Guess(A);
        UntilBanned(A);
        var now = DateTimeOffset.UtcNow.ToString("O");
        File.AppendAllLines(Log, Enumerable.Range(1, 50).Select(host => Sshd($"Accepted password for a from 10.0.0.{host} port 1 ssh2", host, now)));
        Child.Until(() => Ask($"why {A}").Text("bannedUntil") is null);
        Assert.True(networks.IsCutOff(A, Port));

        Ask($"{order} {A}");
        Assert.False(networks.IsCutOff(A, Port));
    }

    [Theory]
    [InlineData("unban")]
    [InlineData("allow")]
    public void An_order_on_one_node_frees_the_kernel_of_another_that_shares_its_Redis(string order)
    {
        using var networks = new Networks(A);
        using var redis = new Child([.. networks.Server, Places.Program("redis-server"), "--bind", "127.0.0.1", "--save", ""], Folder);
        redis.UntilOutput("Ready to accept");
        var sharing = $"--redis {Servers.Patiently(6379)} --redis-timeout 5m";
        using var banning = Start(networks, $"--port {Port} {sharing}", RememberingPolicy);
        using var other = new Child(
            [.. networks.Server, .. Child.LimenCommand, "classify", PathOf("other.log"), "--follow", "--state", PathOf("other"), "--policy", PathOf("policy.json"), .. sharing.Split(' ')]);
        Guess(A);
        UntilBanned(A);
        Child.Until(() => Tool.Run("status --state", PathOf("other")).Status == 0, () => other.Error);

        Tool.Run($"{order} {A} --state", PathOf("other")).Succeeded();
        Child.Until(() => !networks.Ruleset.Contains($"{A} timeout"), () => banning.Error);
    }
}
