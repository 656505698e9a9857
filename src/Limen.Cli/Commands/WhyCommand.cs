using System.CommandLine;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Enforcing.Control;
using Limen.Logs.Values;

namespace Limen.Cli.Commands;

internal sealed class WhyCommand : ServiceCommand
{
    private const string Summary = "Say whether an address is banned and why, or which addresses fail at an account.";

    private readonly Argument<string> target;

    private readonly Option<string> account = Flag.Text(
        "--account",
        "NAME",
        "In place of an address: which addresses fail at this account, and which of them are banned.");

    public WhyCommand(Terminal terminal)
        : base(terminal, "why", Summary, "sudo limen why 192.0.2.7")
    {
        target = AddTarget("The address to ask about.");
        Add(account);
    }

    protected override int Run(ParseResult parsed)
    {
        if (parsed.GetValue(account) is not { } name)
            return AboutAddress(parsed, Address(parsed, target));
        if (parsed.GetValue(target) is not null || name.Length is 0 or > AccountNames.LongestName)
            throw new InputException("Give an address, or --account with an account's name, and not both.");
        return AboutAccount(parsed, name);
    }

    private int AboutAddress(ParseResult parsed, string address)
    {
        var (reports, faults) = AskEach(Services(parsed).All, service =>
        {
            var report = service.Ask(new Request(Verb.Why, address)).Source!;
            return JailedBansOf(service).Correct(report) with { Service = service.Name?.Short };
        });
        var all = HostAnswers.Of(reports);
        Answer(parsed, all, MessageJson.Default.SourceReport, screen => screen.ShowWhy(all));
        return Conclude(faults);
    }

    private int AboutAccount(ParseResult parsed, string name)
    {
        var (lists, faults) = AskEach(Services(parsed).All, service =>
            service.Ask(new Request(Verb.Account, name)).Account!.Sources
                .Select(source => source with { Service = service.Name?.Short }));

        // Whoever is on the phone is most likely at a known address, and banned.
        var sources = lists.SelectMany(list => list)
            .OrderByDescending(one => (one.BannedUntil is not null, one.Known, one.Failures))
            .ThenBy(one => one.Source, StringComparer.Ordinal);
        var report = new AccountReport(name, [.. sources]);
        Answer(parsed, report, MessageJson.Default.AccountReport, screen => screen.ShowAccount(report));
        return Conclude(faults);
    }
}
