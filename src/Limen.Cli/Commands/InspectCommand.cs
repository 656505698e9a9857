using System.CommandLine;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Logs.Events;
using Limen.Logs.Inputs;
using Limen.Logs.Values;

namespace Limen.Cli.Commands;

internal sealed class InspectCommand : Subcommand
{
    private const string Summary = "Show how a log is read: its format, fields, first events, and skipped lines.";
    private const string Call = "limen inspect access.log --hit 'path~^/login'";

    private readonly Terminal terminal;
    private readonly LogFlags logs;
    private readonly Option<bool> json = Flag.Json();

    public InspectCommand(Terminal terminal)
        : base("inspect", Summary, Call)
    {
        this.terminal = terminal;
        logs = new LogFlags(this) { ShowsLogins = true };
        Add(json);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var options = logs.Read(parsed, terminal);
        var events = new FirstEvents();
        var layouts = new List<Layout>();
        var reader = new LogReader(options, events) { Opened = Note };
        ReadResult read;
        try
        {
            read = BatchRead.Read(terminal, LogInput.Find(logs.Paths(parsed, terminal), terminal.OpenInput), reader);
        }
        catch (InputException) when (!parsed.GetValue(json))
        {
            // The fields are what the user needs in order to mend the call.
            InspectOutput.ShowFields(new Screen(terminal), layouts);
            terminal.Out.Flush();
            throw;
        }

        read = read with { Hits = events.Hits };
        if (parsed.GetValue(json))
        {
            InspectOutput.PrintJson(terminal, read, layouts[0], events, options);
            terminal.TellRead(read);
            return;
        }

        InspectOutput.Show(terminal, read, layouts, events, options);

        void Note(Layout layout)
        {
            events.IsGuess = layout.Logins.IsGuess && options.Hit.Count == 0;
            if (!layouts.Exists(known => known.Format == layout.Format))
                layouts.Add(layout);
        }
    }
}
