using Limen.Logs.Inputs;
using Limen.Logs.Values;

namespace Limen.Logs.Events;

/// <summary>Orders several files by their first stamps, so that a login split by rotation is joined and <c>--year</c> means the oldest file.</summary>
internal sealed class FileOrder
{
    private readonly LogOptions options;
    private readonly bool passesNewYear;

    public FileOrder(IReadOnlyList<LogInput> inputs, LogOptions options)
    {
        this.options = options;

        // One archive can hold files of two years too.
        var needsStamps = inputs.Count > 1 || options.Year is not null;
        var files = inputs.Select(input => (Input: input, Firsts: needsStamps ? FirstStamps(input) : [])).ToList();
        var months = files.SelectMany(file => file.Firsts).Where(stamp => stamp.LacksYear).Select(stamp => stamp.Wall.Month).ToList();

        // Files from late and early months, with none between, are taken to pass New Year.
        passesNewYear = months.Exists(month => month >= 9) && !months.Exists(month => month is > 4 and < 9);
        Inputs =
        [
            .. files
                .OrderBy(file => file.Firsts is [var first, ..] ? StartOf(file.Input, first) : long.MaxValue)
                .ThenBy(file => file.Input.Name, StringComparer.Ordinal)
                .Select(file => file.Input),
        ];
    }

    public IReadOnlyList<LogInput> Inputs { get; }

    /// <summary>The year of a log's first stamp, if the user gave one for the oldest.</summary>
    public int? YearOf(OpenLog log) => passesNewYear && options.Year is not null ? YearOf(log.FirstStamp()) : options.Year;

    private int? YearOf(Stamp? first) => options.Year + (passesNewYear && first is { LacksYear: true, Wall.Month: <= 4 } ? 1 : 0);

    private long? StartOf(LogInput input, Stamp first) => new LogClock(options.Zone, YearOf(first), () => input.LastWrite!.Value).Resolve(first);

    private List<Stamp> FirstStamps(LogInput input)
    {
        var stamps = new List<Stamp>();
        if (input.Length is null)
            return stamps;
        Archives.ForEachLog(input, (member, bytes, _) =>
        {
            if (OpenLog.Open(member.Name, bytes, options).FirstStamp() is { } first)
                stamps.Add(first);
        });
        return stamps;
    }
}
