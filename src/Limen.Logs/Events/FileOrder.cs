using Limen.Logs.Inputs;
using Limen.Logs.Values;

namespace Limen.Logs.Events;

/// <summary>Orders several files by their first stamps, so that a login split by rotation is joined and <c>--year</c> means the oldest file.</summary>
internal static class FileOrder
{
    public static List<(LogInput Input, int? Year)> Arrange(IReadOnlyList<LogInput> inputs, LogOptions options)
    {
        var files = inputs.Select(input => (Input: input, First: inputs.Count > 1 ? FirstStamp(input, options) : null)).ToList();
        var months = files.Where(file => file.First is { LacksYear: true }).Select(file => file.First!.Value.Wall.Month).ToList();

        // Files from late and early months, with none between, are taken to pass New Year.
        var passesNewYear = months.Exists(month => month >= 9) && !months.Exists(month => month is > 4 and < 9);
        return
        [
            .. files
                .Select(file =>
                    (
                        file.Input,
                        file.First,
                        Year: options.Year + (passesNewYear && file.First is { LacksYear: true, Wall.Month: <= 4 } ? 1 : 0)
                    )
                )
                .OrderBy(file =>
                    file.First is { } first
                        ? new LogClock(options.Zone, file.Year, () => file.Input.LastWrite!.Value).Resolve(first)
                        : long.MaxValue
                )
                .ThenBy(file => file.Input.Name, StringComparer.Ordinal)
                .Select(file => (file.Input, file.Year)),
        ];
    }

    private static Stamp? FirstStamp(LogInput input, LogOptions options)
    {
        if (input.Length is null)
            return null;
        try
        {
            using var log = OpenLog.Open(input, options);
            if (log.Layout is not { } layout)
                return null;
            var chunk = new Chunk { Buffer = log.Sample.Bytes[layout.Parser.PreambleBytes..].ToArray() };
            chunk.Length = chunk.Buffer.Length;
            new EventExtractor(layout).Extract(chunk, layout.Parser);
            return chunk.Events.Count > 0 ? chunk.Events[0].Stamp : null;
        }
        catch (Exception fault) when (InputException.IsFileFault(fault))
        {
            throw InputException.Unreadable(input.Name, fault);
        }
    }
}
