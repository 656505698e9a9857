using Limen.Cli.Host;
using Limen.Cli.Output;
using Limen.Enforcing.Actions;
using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;
using Limen.Enforcing.Running;
using Limen.Enforcing.Services;
using Limen.Logs.Events;
using Limen.Logs.Inputs;
using Limen.Reports.Wording;

namespace Limen.Cli.Commands;

/// <summary><c>classify</c> over finished logs, which it reads on all cores and in any order.</summary>
internal sealed class BatchClassifier(Terminal terminal, ServiceDefinition service, SecretKey key, AlertLines lines)
{
    private readonly Policy policy = service.Policy;

    private List<LogInput> Inputs => LogInput.Find(service.Input.Logs, terminal.OpenInput);

    public void Run()
    {
        if (service.Redis is { } redis)
            ReadIntoSharedCounts(redis);
        else if (policy.Remembers)
            ReadLoginsAlone();
        else
            ReadAlone();
    }

    private void ReadAlone()
    {
        var batch = new BatchAlerts(policy, key, service.Options.Grouping);
        var read = ReadAll(batch);
        var alerts = batch.Finish();
        alerts.ForEach(lines.Print);
        lines.Flush();
        Summarize(read, alerts.Count);
        if (AlertRateWatch.Warning(policy, alerts.Count, batch.Observations) is { } tooMany)
            terminal.Warn(tooMany);
    }

    private void ReadLoginsAlone()
    {
        var (census, read) = BatchRead.TakeCensus(terminal, Inputs, service.Options, [policy.WindowSeconds]);
        var bans = BatchBans.Of(census, policy, key);
        bans.Alerts.ForEach(lines.Print);
        lines.Flush();
        Summarize(read, bans.Alerts.Count);
        bans.LoginsDuringBans.ForEach(login => terminal.Warn(login.Warning));
    }

    private void ReadIntoSharedCounts(SharedStore redis)
    {
        using var shared = redis.Connect();
        var stores = new LocalStores(service.MaxSources, terminal.Clock);
        var rule = LiveRule.For(policy, key, stores, shared);
        var guard = new Guard(rule, service.Options.Grouping, terminal.Clock, isLive: false) { Actions = [lines] };
        guard.LoggedInDuringBan += login => terminal.Warn(login.Warning);
        try
        {
            var held = policy.Remembers ? new EventsInOrder() : null;
            var read = ReadAll(held ?? (IEventSink)guard);
            held?.PassTo(guard);
            guard.Settle();
            new HealthWatch(terminal, guard, stores, () => shared, new Problems(terminal)).Check();
            Summarize(read, guard.Alerts);
        }
        finally
        {
            // Alerts that Redis has given to this process alone must come out even if a later file is bad.
            guard.Settle();
        }
    }

    private ReadResult ReadAll(IEventSink sink) =>
        BatchRead.Read(terminal, Inputs, new LogReader(service.Options, sink));

    private void Summarize(ReadResult read, long alerts)
    {
        terminal.TellRead(read);
        terminal.Tell($"{Figures.Count(alerts, "alert")}.");
    }
}
