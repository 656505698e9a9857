using Limen.AspNetCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Limen.Tests;

public class PolicyWatcherTests : Scratch
{
    [Fact]
    public void A_policy_that_is_read_and_then_refused_is_reported_once()
    {
        var log = new LogLines();
        using var services = new ServiceCollection()
            .AddSingleton(TimeProvider.System)
            .AddMetrics()
            .AddLogging(logging => logging.AddProvider(log))
            .BuildServiceProvider();
        var telemetry = new Telemetry("login", new StoreGauges(() => 0, () => 0, Most: 1), services);
        var offers = 0;
        using var watcher = new PolicyWatcher(WritePolicy(3), first: null, Refuse, telemetry);

        // By the third offer, whatever the second has caused is in the log.
        Child.Until(() => Volatile.Read(ref offers) >= 3);
        Assert.Contains("the wrong kind", Assert.Single(log));

        void Refuse(Policy policy)
        {
            Interlocked.Increment(ref offers);
            throw new FormatException("It is of the wrong kind.");
        }
    }
}
