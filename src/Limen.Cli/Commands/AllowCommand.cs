using System.CommandLine;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Enforcing.Control;
using Limen.Enforcing.Services;
using Limen.Logs.Values;

namespace Limen.Cli.Commands;

internal sealed class AllowCommand : ServiceCommand
{
    private const string Summary = "Lift any ban of an address or network, and never ban it again.";

    private readonly Argument<string> target;
    private readonly Option<bool> remove = Flag.Switch("--remove", "Put it under the limit again.");

    public AllowCommand(Terminal terminal)
        : base(terminal, "allow", Summary, "sudo limen allow 192.0.2.0/24")
    {
        target = AddTarget("An address, or a network such as 192.0.2.0/24. With none, list what is allowed.");
        Add(remove);
    }

    protected override int Run(ParseResult parsed)
    {
        var text = parsed.GetValue(target);
        if (text is null && !parsed.GetValue(remove))
            return List(parsed);
        if (text is not null && Addresses.ParseNetwork(text) is null && AllowList.IsHostName(text))
        {
            throw new InputException(
                $"'{text}' is not an address. A DNS name goes in the host's file, as allow = [\"{text}\"].");
        }

        return Change(parsed, parsed.GetValue(remove) ? Verb.Disallow : Verb.Allow, Address(parsed, target));
    }

    private int List(ParseResult parsed)
    {
        var host = Services(parsed);
        var (each, faults) = AskEach(host.All, service => service.Ask(new Request(Verb.Status)).Status!);
        var status = HostAnswers.Of(each, problems: []);
        var inFile = host.File?.Allow.Entries ?? status.Allowed.Except(status.Added);
        var report = new AllowReport([.. inFile], status.Added);
        Answer(parsed, report, MessageJson.Default.AllowReport, screen => screen.ShowAllowed(report, host.Path));
        return Conclude(faults);
    }
}
