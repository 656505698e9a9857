using Limen.Reports.Wording;

namespace Limen.Enforcing.Guarding;

/// <summary>Notices when alerts stay far above the policy's predicted rate.</summary>
/// <param name="knownObservations">Those that an earlier run saw first. Their alerts may still come.</param>
internal sealed class AlertRateWatch(long knownObservations)
{
    private const int Factor = 3;
    private const int FewestAlerts = 20;

    private static readonly TimeSpan Reminder = TimeSpan.FromHours(1);

    // A source is seen before it alerts, so the totals are taken over at least one whole window: from the older of two
    // marks.
    private (long Alerts, long Observations) older = (0, -knownObservations);
    private (long Alerts, long Observations) newer = (0, -knownObservations);
    private DateTimeOffset? lastMark;
    private DateTimeOffset lastWarning;

    /// <summary>Null unless so many alerts among so many observations are far more than predicted.</summary>
    public static string? Warning(Policy policy, long alerts, long observations)
    {
        if (Prediction.AlertRateOf(policy) is not { } rate
            || alerts < FewestAlerts
            || alerts <= Factor * rate * observations)
        {
            return null;
        }

        return $"{Figures.Count(alerts, "alert")} among {Figures.Count(observations, "observation")} is far "
            + $"above the predicted {Figures.Percent(rate, 2)}. This is an attack, or traffic has changed. "
            + "See who is flagged with `limen replay`.";
    }

    /// <summary>Takes the totals since the start, and returns a warning when one is due.</summary>
    public string? Check(Policy policy, long alerts, long observations, DateTimeOffset now)
    {
        lastMark ??= now;
        var timeBetweenMarks = policy.Window > Reminder ? policy.Window : Reminder;
        if (now - lastMark >= timeBetweenMarks)
        {
            older = newer;
            newer = (alerts, observations);
            lastMark = now;
        }

        if (now - lastWarning < Reminder)
            return null;

        var warning = Warning(policy, alerts - older.Alerts, observations - older.Observations);
        if (warning is not null)
            lastWarning = now;
        return warning;
    }
}
