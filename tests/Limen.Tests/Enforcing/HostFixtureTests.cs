using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using Limen.AspNetCore;
using Limen.Enforcing.Actions;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Host;
using Limen.Enforcing.Noticing;
using Limen.Enforcing.State;

namespace Limen.Tests;

/// <summary>The host's file, the files beside a state, and Identity's state, as release 1.3 has them.</summary>
public class HostFixtureTests
{
    private static HostSettings Host => HostSettings.Load(Places.Fixture("host-1.3.toml"));

    [Fact]
    public void The_hosts_file_keeps_its_services() =>
        Assert.Equal(["sshd", "mail", "shop", "web"], Host.Services.Select(service => service.Name));

    [Fact]
    public void The_hosts_file_keeps_its_allow_list() =>
        Assert.Equal(["192.0.2.0/24", "2001:db8::7", "home.example.org"], Host.Allow.Entries);

    [Fact]
    public void The_hosts_file_keeps_its_receivers()
    {
        var notify = Host.Notify!;
        Assert.Equal(
            ("root ops@example.org", "https://chat.example.org/hooks/token", "/usr/local/bin/page --quiet", true, "exposed"),
            (string.Join(' ', notify.Mail), $"{notify.Webhook}", string.Join(' ', notify.Command), notify.HasDigest, notify.Muted.Single()));
    }

    [Fact]
    public void The_hosts_file_keeps_how_a_log_is_read()
    {
        var input = Host.Find("shop")!.Over(new PolicyInput());
        Assert.Equal(
            ("result=ok", "result=denied", "user", "user!=monitor", "when", "10.0.0.0/8", 24, 48, "Europe/Berlin"),
            (input.Success.Single(), input.Hit.Single(), input.Account, input.Where.Single(), input.Time,
                $"{input.Ignore.Single()}", input.Ipv4Prefix, input.Ipv6Prefix, input.Timezone));
    }

    [Fact]
    public void The_hosts_file_keeps_how_a_service_bans() =>
        Assert.Equal(
            [(true, false), (false, false), (false, true), (true, false)],
            Host.Services.Select(service => (service.UsesFirewall, service.RunsHooks)));

    [Fact]
    public void Orders_open_whole() => RequireWhole("orders", OrdersJson.Default.OrdersFile);

    [Fact]
    public void Names_open_whole() => RequireWhole("names", NamesJson.Default.NamesFile);

    [Fact]
    public void Accounts_open_whole() => RequireWhole("accounts", AccountsJson.Default.AccountsFile);

    [Fact]
    public void Notices_open_whole() => RequireWhole("notices", NoticesJson.Default.NoticesFile);

    [Fact]
    public void Hooks_open_whole() => RequireWhole("hooks", HooksJson.Default.HooksFile);

    [Fact]
    public void Lookups_open_whole() => RequireWhole("lookups", LookupsJson.Default.LookupsFile);

    [Fact]
    public void Identitys_state_opens_whole()
    {
        var state = Reread("identity", IdentityStateJson.Default.IdentityState);
        Assert.True(state.IsSound());
        Assert.True(RecordBytes.Read(state.Records.Single(stored => stored.Source == Lines.A).Record).IsKnown);
        Assert.NotNull(RecordBytes.Read(state.Records.Single(stored => stored.Source == Lines.B).Record).Ban);
    }

    private static void RequireWhole<T>(string kind, JsonTypeInfo<T> type)
        where T : ISideContent =>
        Assert.True(Reread(kind, type).IsSound());

    /// <summary>Writing what was read gives every value again, so none was dropped.</summary>
    private static T Reread<T>(string kind, JsonTypeInfo<T> type)
    {
        var text = File.ReadAllText(Places.Fixture($"{kind}-v1.json"));
        var content = JsonSerializer.Deserialize(text, type)!;
        Assert.Equal(JsonNode.Parse(text)!.ToJsonString(), JsonSerializer.SerializeToNode(content, type)!.ToJsonString());
        return content;
    }
}
