namespace Limen.Cli;

/// <summary>A batch read with a progress bar, as the commands that take logs do it.</summary>
internal static class Reading
{
    public static ReadResult Read(Terminal terminal, List<LogInput> inputs, LogReader reader) =>
        LongTask.Run(
            terminal,
            "Reading",
            inputs.TrueForAll(input => input.Length is null) ? null : inputs.Sum(input => input.Length),
            (progress, stop) => reader.Read(inputs, progress, stop)
        );

    public static (ObservationTable Table, ReadResult Read) Count(Terminal terminal, List<LogInput> inputs, LogOptions options)
    {
        var table = new ObservationTable(options.WindowSeconds, options.Grouping);
        return (table, Read(terminal, inputs, new LogReader(options, table)));
    }
}
