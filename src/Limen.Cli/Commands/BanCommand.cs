using System.CommandLine;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Enforcing.Control;
using Limen.Logs.Values;

namespace Limen.Cli.Commands;

internal sealed class BanCommand : ServiceCommand
{
    private const string Summary = "Ban an address or a network by hand.";
    private const long UsualSeconds = 7 * Windows.Day;

    private readonly Argument<string> target;
    private readonly Option<string> length = Flag.Text("--for", "TIME", "How long: 10m, 1h, 30d. Default: 7d.");
    private readonly Option<bool> force = Flag.Switch("--force", "Ban it even if someone has logged in from there.");

    public BanCommand(Terminal terminal)
        : base(terminal, "ban", Summary, "sudo limen ban 203.0.113.0/24 --for 30d")
    {
        target = AddTarget("An address, or a network such as 203.0.113.0/24.");
        AddAll(length, force);
    }

    protected override int Run(ParseResult parsed)
    {
        var seconds = parsed.Seconds(length) ?? UsualSeconds;
        var request = new Request(Verb.CheckBan, Address(parsed, target), 0, seconds, parsed.GetValue(force));
        var services = Services(parsed).All;

        // A user of one service is a user of the host, so one refusal stops the ban in all.
        var (_, objections) = AskEach(services, service => service.Ask(request));
        if (objections.Find(fault => fault is InputException) is { } refusal)
            throw refusal;

        var (reports, faults) = AskEach(services, service => Ban(service, request with { Verb = Verb.Ban }));
        var all = HostAnswers.Of(reports);
        Answer(parsed, all, MessageJson.Default.SourceReport, screen => screen.ShowBan(all));
        return Conclude(faults);
    }

    private SourceReport Ban(RunningService service, Request request)
    {
        if (HasJail(service))
        {
            throw new InputException(
                $"{service} bans through fail2ban. Run `sudo fail2ban-client set {service} banip {request.Target}`.");
        }

        var report = service.Ask(request).Source! with { Service = service.Name?.Short };
        if (service.TryStatus() is { Banning: false })
            Terminal.Warn($"{service} closes nothing, as in a trial, so there this ban is only listed.");
        return report;
    }
}
