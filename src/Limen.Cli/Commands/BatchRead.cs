using Limen.Analysis.Counts;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Logs.Counting;
using Limen.Logs.Events;
using Limen.Logs.Inputs;

namespace Limen.Cli.Commands;

/// <summary>A batch read with a progress bar, as the commands that take logs do it.</summary>
internal static class BatchRead
{
    public static ReadResult Read(Terminal terminal, List<LogInput> inputs, LogReader reader)
    {
        var isAnyLengthKnown = inputs.Exists(input => input.Length is not null);
        var totalBytes = isAnyLengthKnown ? inputs.Sum(input => input.Length) : null;
        return LongTask.Run(terminal, "Reading", totalBytes, (progress, stop) => reader.Read(inputs, progress, stop));
    }

    /// <summary>The windows are those to choose from, and the rule is the one to replay on such a log.</summary>
    public static (Census Census, ReadResult Read) TakeCensus(
        Terminal terminal,
        List<LogInput> inputs,
        LogOptions options,
        IReadOnlyList<long> windows,
        CurrentRuleChoice? current = null,
        bool mayBeEmpty = false)
    {
        var taker = new CensusTaker(windows, options.Grouping, needsTimes: layout => current?.For(layout) is not null);
        var reader = new LogReader(options, taker) { Opened = taker.Open, MayBeEmpty = mayBeEmpty };
        var read = Read(terminal, inputs, reader);
        return (taker.Finish(), read);
    }

    public static (ObservationTable Table, ReadResult Read) Count(
        Terminal terminal,
        List<LogInput> inputs,
        LogOptions options)
    {
        var table = new ObservationTable(options.WindowSeconds, options.Grouping);
        return (table, Read(terminal, inputs, new LogReader(options, table)));
    }
}
