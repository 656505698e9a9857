using System.CommandLine;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Enforcing.Control;
using Limen.Logs.Values;

namespace Limen.Cli.Commands;

internal sealed class UnbanCommand : ServiceCommand
{
    private const string Summary = "Lift an address's ban, and clear its failures. The limit still applies.";

    private readonly Argument<string> target;
    private readonly Option<bool> all = Flag.Switch("--all", "In place of an address, lift every ban.");

    public UnbanCommand(Terminal terminal)
        : base(terminal, "unban", Summary, "sudo limen unban 192.0.2.7")
    {
        target = AddTarget("The address to let back in.");
        Add(all);
    }

    protected override int Run(ParseResult parsed)
    {
        if (!parsed.GetValue(all))
            return Change(parsed, Verb.Unban, Address(parsed, target));
        return parsed.GetValue(target) is null
            ? Change(parsed, Verb.UnbanAll)
            : throw new InputException("Give an address or --all, and not both.");
    }
}
