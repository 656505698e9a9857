using System.Globalization;

namespace Limen.Logs.Following;

/// <summary>
/// Notices when one input's new lines are steadily off by a zone's offset, which puts their hits in the wrong windows.
/// </summary>
internal sealed class ZoneWatch(string name, Action<string> warn)
{
    private const int ZoneStepSeconds = 900;
    private const int ToleranceSeconds = 90;
    private const int WidestGapSeconds = 26 * 3600;
    private const int SteadyEvents = 3;

    private static readonly TimeSpan Reminder = TimeSpan.FromMinutes(1);

    private long? lastGap;
    private long events;
    private DateTimeOffset lastWarning;

    /// <summary>Compares the latest stamp with the time when it was written.</summary>
    public void Note(LiveFile file, long newEvents, DateTimeOffset written)
    {
        if (newEvents == 0 || !file.Clock.UsedZone)
            return;
        var exact = file.Clock.Latest - written.ToUnixTimeSeconds();
        var gap = (long)Math.Round((double)exact / ZoneStepSeconds) * ZoneStepSeconds;
        if (Math.Abs(exact - gap) > ToleranceSeconds || Math.Abs(gap) > WidestGapSeconds)
            gap = 0;

        // What was there at the start may be of any age, so it is one sign and not many.
        if (lastGap is null)
            events = 1;
        else if (gap == lastGap)
            events += newEvents;
        else
            events = newEvents;
        lastGap = gap;
        var now = file.Layout.Options.Clock.GetUtcNow();
        if (gap == 0 || events < SteadyEvents || now - lastWarning < Reminder)
            return;

        lastWarning = now;
        var offset = file.Layout.Options.Zone.GetUtcOffset(written) + TimeSpan.FromSeconds(gap);
        var zone =
            offset == TimeSpan.Zero
                ? "UTC"
                : $"{(offset < TimeSpan.Zero ? '-' : '+')}{Hours(offset)}, or better that zone's name";
        warn(
            string.Create(
                CultureInfo.InvariantCulture,
                $"{name}: new lines are dated {Hours(TimeSpan.FromSeconds(gap))} "
                    + $"hours {(gap < 0 ? "behind" : "ahead of")} the clock "
                    + $"({events:N0} events so far), so alerts are missed or misdated. Give --timezone {zone}."));
    }

    private static string Hours(TimeSpan span) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{(int)span.Duration().TotalHours:00}:{span.Duration().Minutes:00}");
}
