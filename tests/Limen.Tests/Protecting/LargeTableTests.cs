using System.Text.RegularExpressions;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>Many bans go to the kernel without nft, so the real nft reads them back.</summary>
public class LargeTableTests : BanningFollower
{
    private static readonly string[] Sources =
    [
        .. Enumerable.Range(0, 2000).Select(host => $"10.0.{host / 250}.{host % 250}"),
        .. Enumerable.Range(1, 2000).Select(host => $"2001:db8:{host:x}::"),
    ];

    private readonly Networks networks;

    public LargeTableTests()
    {
        FullRun.Require();
        networks = new Networks(A);
        var now = DateTimeOffset.UtcNow.ToString("O");
        File.WriteAllLines(Log, Sources.Select(source => Sshd(Failed(source, "invalid user admin"), stamp: now)));
        Tool.Run("classify --state", State, "--policy", RememberingPolicy, Log).Succeeded();
    }

    [Fact]
    public void The_states_bans_reach_the_kernel_in_a_few_calls_of_nft()
    {
        WriteProgram("bin/nft", $"tee -a '{PathOf("scripts")}' | {Places.Program("nft")} \"$@\"");
        using var limen = Start(networks);
        RequireAllBanned();
        Assert.InRange(Regex.Count(File.ReadAllText(PathOf("scripts")), " timeout "), 1, 100);
    }

    [Fact]
    public void Where_only_nft_reaches_the_firewall_it_adds_them()
    {
        // The service runs in the client's namespace, which has no such table.
        WriteProgram("bin/nft", $"exec {string.Join(' ', networks.Server)} {Places.Program("nft")} \"$@\"");
        using var limen = OnceHealthy(Launch(networks.Client, $"--port {Port}", RememberingPolicy));
        RequireAllBanned();
    }

    protected override void Release() => networks?.Dispose();

    /// <summary>Their bans are of an hour, and began when the test did.</summary>
    private void RequireAllBanned()
    {
        UntilBanned(Sources[0]);
        var elements = Regex.Matches(networks.Ruleset, @"([0-9a-f.:]+) timeout (?:1h|5\dm)");
        Assert.Equal(Sources.Order(), elements.Select(element => element.Groups[1].Value).Order());
    }
}
