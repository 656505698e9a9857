using System.Globalization;
using System.Text;
using Limen.Enforcing.Actions;
using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;
using Limen.Enforcing.Noticing;
using Limen.Logs.Following;

namespace Limen.Enforcing.Metrics;

/// <summary>The follower's figures in Prometheus's text format, version 0.0.4.</summary>
internal static class PrometheusText
{
    public static string Write(
        LiveContext context,
        Guard guard,
        LocalStores stores,
        bool? isRedisUp,
        Firewall? firewall,
        Problems problems)
    {
        var text = new StringBuilder();
        Add("problems", "How many problems `limen status` names.", problems.All.Count);
        Add("lines_total", "Lines read.", context.Totals.Lines);
        Add("skipped_lines_total", "Lines that could not be read.", context.Totals.Skipped);
        Add("events_total", "Events read.", context.Sequencer.Events);
        Add("stale_events_total", "Events left out because their window was long past.", guard.StaleEvents);
        Add("hits_total", "Hits read.", context.Sequencer.Hits);
        Add("observations_total", "Sources seen, once for each window.", guard.Observations);
        Add("alerts_total", "Alerts raised.", guard.Alerts);
        Add("tracked_sources", "Sources tracked in the open windows.", stores.TrackedSources);
        Add("dropped_sources_total", "Sources forgotten for lack of room.", stores.DroppedSources);
        Add("lag_seconds", "How old the last event was when it was read.", guard.LagSeconds);
        Add(
            "observed_alert_rate",
            "Alerts per observation since the start.",
            (double)guard.Alerts / Math.Max(1, guard.Observations));
        if (Prediction.AlertRateOf(guard.Policy) is { } rate)
            Add("predicted_alert_rate", "Alerts per observation that tuning predicted.", rate);

        if (isRedisUp is { } isUp)
        {
            Add("redis_up", "1 while counts are shared, and 0 while they are local.", isUp ? 1 : 0);
            Add(
                "redis_fallback_events_total",
                "Events counted locally because Redis was out of reach.",
                guard.FallbackEvents);
        }

        if (firewall is not null)
        {
            Add("firewall_up", "1 while the bans are in force, and else 0.", firewall.Fault is null ? 1 : 0);
            Add("firewall_faults_total", "Times that the bans could not be applied.", firewall.Faults);
        }

        return text.ToString();

        void Add(string name, string help, double value) => Append(text, name, help, ("", value));
    }

    public static string Write(ServiceFindings findings)
    {
        var text = new StringBuilder();
        var byKind = findings.Board.Made.Select(made => ($"{{kind=\"{made.Key}\"}}", (double)made.Value));
        Append(text, "findings_total", "Findings made.", byKind);
        Append(text, "notices_waiting", "Notices that a receiver has yet to take.", ("", findings.Board.WaitingCount));
        Append(
            text,
            "unwatched_events_total",
            "Events that came too fast for the watch.",
            ("", findings.DroppedSightings));
        return text.ToString();
    }

    private static void Append(
        StringBuilder text,
        string name,
        string help,
        params IEnumerable<(string Labels, double Value)> samples)
    {
        var type = name.EndsWith("_total", StringComparison.Ordinal) ? "counter" : "gauge";
        text.Append(CultureInfo.InvariantCulture, $"# HELP limen_{name} {help}\n# TYPE limen_{name} {type}\n");
        foreach (var (labels, value) in samples)
            text.Append(CultureInfo.InvariantCulture, $"limen_{name}{labels} {value}\n");
    }
}
