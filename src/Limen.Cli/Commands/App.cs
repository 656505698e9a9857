using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Enforcing.Host;
using Limen.Logs.Values;
using Limen.Reports.Wording;

namespace Limen.Cli.Commands;

/// <summary>The command tree, and the one place where failures become messages and exit statuses.</summary>
internal static class App
{
    private const int Failure = 1;
    private const int WrongCall = 2;
    private const int Interrupted = 130;

    private const string Summary =
        "Limen bans password guessers, and remembers who has logged in. It plans a secret, random limit from your "
        + "logs, shows what that would have done, and enforces it.";

    private const string OutOfMemory =
        "out of memory. Read fewer logs at once, or use a longer --window or fewer --slots, "
        + "or give the process more memory. Under `ulimit -v` it can use half of the limit.";

    public static int Run(string[] arguments, Terminal terminal)
    {
        try
        {
            var root = Commands(terminal, arguments);

            // Without this, "--time @timestamp" would name a response file.
            var parsed = root.Parse(
                arguments.Length == 0 ? ["--help"] : arguments,
                new ParserConfiguration { ResponseFileTokenReplacer = null });
            if (parsed.Errors.Count > 0 && parsed.Action is ParseErrorAction)
            {
                var command =
                    parsed.CommandResult.Command == root ? "limen" : $"limen {parsed.CommandResult.Command.Name}";
                var fault = parsed.UnmatchedTokens is [var unknown, ..]
                    ? $"'{unknown}' is not understood."
                    : parsed.Errors[0].Message;
                throw new InputException($"{fault} See `{command} --help`.");
            }

            var status = parsed.Invoke(
                new InvocationConfiguration
                {
                    Output = terminal.Out,
                    Error = terminal.Out,
                    EnableDefaultExceptionHandler = false,
                    ProcessTerminationTimeout = null,
                });
            terminal.Out.Flush();
            return status;
        }
        catch (Exception fault)
        {
            return Report(fault is AggregateException many ? many.Flatten().InnerExceptions[0] : fault, terminal);
        }
    }

    private static RootCommand Commands(Terminal terminal, string[] arguments)
    {
        var root = new RootCommand(Summary);
        CommandGroup[] groups =
        [
            new("Commands for operators: protect a host",
            [
                new ProtectCommand(terminal),
                new StatusCommand(terminal),
                new ReportCommand(terminal, arguments),
                new WhyCommand(terminal),
                new UnbanCommand(terminal),
                new AllowCommand(terminal),
                new BanCommand(terminal),
                new NotifyCommand(terminal),
                new RunCommand(terminal),
            ]),
            new("Commands for operators and developers: plan and apply a limit of your own",
            [
                new PlanCommand(terminal, arguments),
                new ReplayCommand(terminal),
                new InspectCommand(terminal),
                new CountCommand(terminal),
                new TuneCommand(terminal, arguments),
                new KeygenCommand(terminal),
                new ClassifyCommand(terminal),
                new SetupCommand(terminal),
            ]),
            new("Commands for researchers: solve the game",
            [
                new SolveCommand(terminal, arguments),
                new SweepCommand(terminal, arguments),
                new SimulateCommand(terminal, arguments),
                new ExportCommand(terminal),
            ]),
            new("Commands for your shell", [new CompletionCommand(terminal, root), new ManualCommand(terminal, root)]),
        ];
        foreach (var command in groups.SelectMany(group => group.Commands))
            root.Add(command);
        root.Options.OfType<HelpOption>().Single().Action = new HelpWithExample(terminal, groups);
        return root;
    }

    private static int Report(Exception fault, Terminal terminal)
    {
        switch (fault)
        {
            case OutputClosedException:
                return 0;
            case OperationCanceledException:
                terminal.Tell("Stopped before the end. No file was changed.");
                return Interrupted;
            case InfeasibleException infeasible:
                terminal.Fail(SolveWording.NearestFeasible(infeasible));
                return WrongCall;
            case InputException refusal:
                terminal.Fail(refusal.Message);
                foreach (var line in refusal.Details)
                    terminal.Tell(line);
                return WrongCall;
            case NotSupportedException when Refusal.ParametersOf(fault) is { } parameters:
                terminal.Fail($"{fault.Message} See {string.Join(" and ", parameters.Select(GameValues.FlagOf))}.");
                return WrongCall;
            case var _ when fault.GetBaseException() is OutOfMemoryException:
                terminal.Fail(OutOfMemory);
                return Failure;
            case IOException or UnauthorizedAccessException or CertificateException:
                terminal.Fail(fault.Message);
                return Failure;
            default:
                terminal.Fail(
                    $"{fault.Message} ({fault.GetType().Name}). This is a bug in Limen; please report the command. "
                        + "Set LIMEN_TRACE=1 to see where it happened.");
                if (terminal.Variable("LIMEN_TRACE") is not null)
                    Array.ForEach(fault.ToString().Split('\n'), terminal.Tell);
                return Failure;
        }
    }
}
