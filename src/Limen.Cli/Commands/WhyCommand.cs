using System.CommandLine;
using Limen.Cli.Host;
using Limen.Enforcing.Control;

namespace Limen.Cli.Commands;

internal sealed class WhyCommand : ServiceCommand
{
    private const string Summary = "Say whether an address is banned, and why.";

    private readonly Argument<string> target;

    public WhyCommand(Terminal terminal)
        : base(terminal, "why", Summary, "sudo limen why 192.0.2.7")
    {
        target = AddTarget("ADDRESS", "The address to ask about.");
    }

    protected override int Run(ParseResult parsed)
    {
        var report = Ask(parsed, Verb.Why, target).Source!;
        report = JailedBansOf(Service(parsed)).Correct(report);
        Answer(parsed, report, MessageJson.Default.SourceReport, screen => screen.ShowWhy(report));
        return 0;
    }
}
