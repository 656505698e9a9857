using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>The kernel's bans come to equal the state's, whatever happens to the table or to nft.</summary>
public class FirewallFaultTests : BanningFollower
{
    private readonly Networks networks;

    public FirewallFaultTests()
    {
        FullRun.Require();
        networks = new Networks(A);
    }

    [Theory]
    [InlineData("flush set inet limen-default strangers_ipv4_32")]
    [InlineData("flush chain inet limen-default bans")]
    [InlineData("add table inet limen-default { flags dormant; }")]
    public void A_table_that_is_emptied_or_switched_off_is_made_anew(string damage)
    {
        using var limen = Start(networks);
        Guess(A);
        UntilBanned(A);
        networks.OnServer("nft", damage);
        limen.UntilError("bans are put back");
        Child.Until(() => networks.IsCutOff(A, Port));
    }

    [Fact]
    public void A_ban_that_follows_a_flush_does_not_hide_it()
    {
        var flush = "$nft flush set inet limen-default strangers_ipv4_32";
        WrapNft($"""case "$*" in *list* | *--check*) ;; *) if rm '{PathOf("race")}' 2> /dev/null; then {flush}; fi;; esac""");
        using var limen = Start(networks);
        Guess(A);
        UntilBanned(A);
        Write("race", "");
        Guess(B);
        limen.UntilError("bans are put back");
        Child.Until(() => networks.IsCutOff(A, Port));
    }

    [Fact]
    public void A_flush_between_a_rebuild_and_its_listing_is_noticed()
    {
        WrapNft($"""case "$*" in *list*) if rm '{PathOf("race")}' 2> /dev/null; then $nft flush ruleset; fi;; esac""");
        using var limen = Start(networks);
        Guess(A);
        UntilBanned(A);
        Write("race", "");
        limen.Signal("HUP");
        Child.Until(() => !File.Exists(PathOf("race")) && networks.Ruleset.Contains($"{A} timeout"), () => limen.Error);
        Assert.True(networks.IsCutOff(A, Port));
    }

    [Fact]
    public void A_listing_that_always_fails_is_a_problem()
    {
        WrapNft("""case "$*" in *list*) echo 'Error: cache' >&2; exit 1;; esac""");
        using var limen = Launch(networks.Server, $"--port {Port}", RememberingPolicy);
        limen.UntilError("NOT IN FORCE: Error: cache");
        Assert.Equal(1, Tool.Run("status --state", State).Status);
    }

    [Fact]
    public void An_nft_that_hangs_holds_up_no_alert_and_is_a_problem_until_it_works()
    {
        WrapNft($"[ ! -e '{PathOf("hangs")}' ] || {{ touch '{PathOf("hanging")}'; exec sleep 900; }}");
        using var limen = Start(networks);
        Write("hangs", "");
        Guess(B);
        Child.Until(() => File.Exists(PathOf("hanging")));
        Guess(A);
        limen.UntilOutput($"source={A} ");
        limen.UntilError("NOT IN FORCE: nft did not end");

        File.Delete(PathOf("hangs"));
        limen.UntilError("in force again");
        Assert.True(networks.IsCutOff(A, Port));
    }

    [Theory]
    [InlineData("redirect to :2222")]
    [InlineData("dnat to 192.0.2.254:2222")]
    public void A_port_that_is_redirected_or_published_under_another_number_is_closed_too(string translation)
    {
        networks.OnServer("nft", "add table ip nat; add chain ip nat in { type nat hook prerouting priority -100; }; "
            + $"add rule ip nat in tcp dport 8022 {translation}");
        using var limen = Start(networks);
        Assert.False(networks.IsCutOff(A, 8022));
        Guess(A);
        UntilBanned(A);
        Assert.Equal((true, false), (networks.IsCutOff(A, 8022), networks.IsCutOff(A, 8023)));
    }

    protected override void Release() => networks?.Dispose();

    /// <summary>The script runs before each call of the real nft, which it has as <c>$nft</c>.</summary>
    private void WrapNft(string script) => WriteProgram("bin/nft", $"nft={Places.Program("nft")}\n{script}\nexec $nft \"$@\"");
}
