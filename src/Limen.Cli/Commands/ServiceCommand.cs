using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Enforcing.Control;
using Limen.Enforcing.Services;
using Limen.Enforcing.Setup;
using Limen.Reports.Wording;

namespace Limen.Cli.Commands;

/// <summary>A command that talks to the running service.</summary>
internal abstract class ServiceCommand : Subcommand
{
    private readonly ServiceFlags services;
    private readonly Option<bool> json = Flag.Json();

    protected ServiceCommand(Terminal terminal, string name, string summary, string example)
        : base(name, summary, example)
    {
        Terminal = terminal;
        services = new ServiceFlags(this);
        Add(json);
        SetAction(Run);
    }

    protected Terminal Terminal { get; }

    protected abstract int Run(ParseResult parsed);

    protected Argument<string> AddTarget(string name, string description)
    {
        var target = new Argument<string>(name) { Description = description };
        Add(target);
        return target;
    }

    protected bool WantsJson(ParseResult parsed) => parsed.GetValue(json);

    protected RunningService Service(ParseResult parsed) => services.Find(parsed, Terminal.Machine);

    protected bool HasJail(RunningService service) =>
        service.Name is { } name && new Fail2banHost(Terminal.Machine).HasJailOf(name);

    protected JailedBans JailedBansOf(RunningService service) =>
        new(HasJail(service) ? new Fail2banHost(Terminal.Machine).BanEnds(service.Name!) : []);

    /// <summary>A wrong address is refused even if no service is running.</summary>
    protected Reply Ask(ParseResult parsed, Verb verb, Argument<string> target)
    {
        var text = parsed.GetRequiredValue(target);
        RequestHandler.ParseTarget(text);
        return Service(parsed).Ask(new Request(verb, text));
    }

    protected void Change(ParseResult parsed, Verb verb, Argument<string> target)
    {
        var change = Ask(parsed, verb, target).Change!;
        var service = Service(parsed);
        if (verb != Verb.Disallow
            && HasJail(service)
            && new Fail2banHost(Terminal.Machine).Unban(service.Name!, change.Source) is { } complaint)
        {
            throw new IOException($"Limen has let {change.Source} go, but fail2ban has not: {complaint}.");
        }

        Answer(parsed, change, MessageJson.Default.Change, screen => screen.ShowChange(verb, change));
    }

    protected void Answer<T>(ParseResult parsed, T answer, JsonTypeInfo<T> type, Action<ServiceScreen> show)
    {
        if (WantsJson(parsed))
            Json.Write(Terminal.OutBytes, writer => JsonSerializer.Serialize(writer, answer, type));
        else
            show(new ServiceScreen(Terminal, Pick(Service(parsed))));
    }

    private string Pick(RunningService service)
    {
        if (service.Name is not { } name)
            return $" --state {SafeText.ShellWord(service.StatePath)}";
        return ServiceName.InstalledOn(Terminal.Machine).Count > 1 ? $" --name {name.Short}" : "";
    }
}
