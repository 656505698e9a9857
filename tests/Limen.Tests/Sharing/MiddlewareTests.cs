using Limen.AspNetCore;
using Microsoft.Extensions.Options;
using static Limen.Tests.Lines;

namespace Limen.Tests;

public class MiddlewareTests : Scratch
{
    [Fact]
    public async Task The_Tth_request_is_served_and_later_ones_wait_for_the_windows_end()
    {
        await using var site = await Site.Start(Policies.Fixed(3));
        var served = new[] { await site.Get(A), await site.Get(A), await site.Get(A) };
        Assert.Single(
            served
                .Select(response =>
                    $"{response.StatusCode} {string.Join(' ', response.Headers.Select(header => header.Key))}")
                .Distinct());

        var refused = await site.Get(A);
        Assert.Equal((429, TimeSpan.FromMinutes(50)), ((int)refused.StatusCode, refused.Headers.RetryAfter?.Delta));
        Assert.Equal([200, 200], (List<int>)[.. await site.Statuses(B, 1), .. await site.Statuses(A, 1, "/open")]);
        Assert.Equal(
            [200, 200, 200, 429],
            (List<int>)[.. await site.Statuses("2001:db8::1", 2), .. await site.Statuses("2001:db8::2", 2)]);

        site.Clock.Advance(TimeSpan.FromMinutes(50));
        Assert.Equal([200, 200, 200, 429], await site.Statuses(A, 4));
    }

    [Fact]
    public async Task Concurrent_sources_each_get_exactly_their_own_threshold()
    {
        var policy = Policies.Uniform(5, 30);
        await using var site = await Site.Start(policy);
        var sources = Enumerable.Range(1, 8).Select(number => $"10.0.0.{number}").ToList();
        Assert.Equal(
            sources.Select(source => policy.DrawThreshold(Policies.Key, source, Policies.Noon)),
            await Task.WhenAll(sources.Select(source => Site.Served([site], source, 40))));
    }

    [Fact]
    public async Task Under_alert_all_is_served()
    {
        await using var site = await Site.Start(Policies.Fixed(2, Response.Alert));
        Assert.Equal([200, 200, 200, 200], await site.Statuses(A, 4));
    }

    [Fact]
    public async Task A_source_is_announced_once_even_to_a_handler_that_fails()
    {
        var alerts = new List<string>();
        await using var site = await Site.Start(Policies.Fixed(2, Response.Alert), options => options.OnAlert =
                async alert =>
                {
                    await Task.Yield();
                    alerts.Add($"{alert.Source} {alert.Verdict.Hits}");
                    throw new InvalidOperationException("a faulty handler");
                });

        Assert.Equal([200, 200, 200, 200], await site.Statuses(A, 4));
        Child.Until(() => site.Log.Contains("Limen's OnAlert handler failed"));
        Assert.Equal([$"{A} 2"], alerts);
        Assert.Single(site.Log, line => line.Contains($"{A} reached its threshold", StringComparison.Ordinal));
    }

    [Fact]
    public async Task The_meter_counts_hits_alerts_and_sources()
    {
        await using var site = await Site.Start(Policies.Fixed(2, Response.Alert));
        using var measured = new Measurements(site.Services);
        await site.Statuses(A, 4);
        measured.ReadGauges();
        Assert.Equal((4, 1, 1), (measured["limen.hits"], measured["limen.alerts"], measured["limen.tracked_sources"]));
    }

    [Fact]
    public async Task An_application_can_count_only_its_failures()
    {
        await using var site = await Site.Start(Policies.Fixed(2), options => options.CountRequests = false);
        Assert.Equal(
            [200, 200, 200, 401, 401, 429, 429],
            (List<int>)
                [.. await site.Statuses(A, 3), .. await site.Statuses(A, 3, "/fail"), .. await site.Statuses(A, 1)]);
    }

    [Fact]
    public async Task A_user_is_one_source_from_any_address_and_never_an_address()
    {
        await using var site = await Site.Start(Policies.Fixed(2), options => options.Source = SourceKind.User);
        Assert.Equal(
            [200, 200, 429],
            (List<int>)[.. await site.Statuses(A, 1, $"/?user={A}"), .. await site.Statuses(B, 2, $"/?user={A}")]);
        Assert.Equal([200, 200, 429], await site.Statuses(A, 3));
    }

    [Fact]
    public async Task The_policys_ignored_networks_are_never_limited()
    {
        await using var site = await Site.Start(null, options => options.PolicyFile = Places.Fixture("policy-v1.json"));
        Assert.Equal(20, await Site.Served([site], "10.1.1.1", 20));
    }

    [Fact]
    public async Task A_bad_policy_or_key_stops_the_start()
    {
        await Refused(null, _ => { }, "PolicyFile");
        await Refused(null, options => options.PolicyFile = Write("policy.json", "{}"), "version");
        await Refused(
            Policies.Fixed(1),
            options => (options.Key, options.KeyFile) = (null, Write("key", "secret")),
            "limen keygen");

        var pasted = await Assert.ThrowsAsync<OptionsValidationException>(() =>
            Site.Start(Policies.Fixed(1), options => (options.Key, options.KeyFile) = (null, Policies.KeyText)));
        Assert.DoesNotContain(Policies.KeyText, pasted.ToString(), StringComparison.Ordinal);

        static async Task Refused(Policy? policy, Action<LimenOptions> configure, string cause) =>
            Assert.Contains(
                cause,
                (await Assert.ThrowsAsync<OptionsValidationException>(() => Site.Start(policy, configure))).Message,
                StringComparison.Ordinal);
    }
}
