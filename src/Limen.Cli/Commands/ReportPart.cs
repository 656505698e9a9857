using Limen.Cli.Host;
using Limen.Enforcing.Noticing;
using Limen.Logs.Events;
using Limen.Logs.Inputs;
using Limen.Reports.Wording;

namespace Limen.Cli.Commands;

/// <summary>The report on some logs or on one service, and the read that it was made of.</summary>
internal sealed record ReportPart(ReportWording Words, ReadResult Read, string InputNames)
{
    public static ReportPart Of(
        Terminal terminal,
        List<LogInput> inputs,
        LogOptions options,
        long since,
        string? service = null,
        IReadOnlyList<Notice>? ofService = null)
    {
        var (census, read) =
            BatchRead.TakeCensus(terminal, inputs, options, [options.WindowSeconds], mayBeEmpty: service is not null);
        var wording = ServiceReport.WordingFor(service, read.Resolved.Format, bans: false);
        var names = inputs.Count == 1 ? inputs[0].Name : $"{inputs[0].Name} and {inputs.Count - 1} more";
        return new ReportPart(ServiceReport.Of(census, since, wording, ofService), read, names);
    }
}
