using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Enforcing.Control;
using Limen.Enforcing.Setup;
using Limen.Logs.Values;

namespace Limen.Cli.Commands;

/// <summary>A command that talks to the running services.</summary>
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

    protected Argument<string> AddTarget(string description)
    {
        var target = new Argument<string>("ADDRESS") { Description = description, Arity = ArgumentArity.ZeroOrOne };
        Add(target);
        return target;
    }

    /// <summary>A wrong address is refused even if no service is running.</summary>
    protected string Address(ParseResult parsed, Argument<string> target)
    {
        var text = parsed.GetValue(target) ?? throw new InputException($"Name an address, as in: {Example}");
        if (text is ['-', _, ..])
            throw new InputException($"'{text}' is not understood. See `limen {Name} --help`.");
        Inquiries.ParseTarget(text);
        return text;
    }

    protected bool WantsJson(ParseResult parsed) => parsed.GetValue(json);

    protected HostServices Services(ParseResult parsed) => services.Find(parsed, Terminal.Machine);

    protected bool HasJail(RunningService service) =>
        service.Name is { } name && new Fail2banHost(Terminal.Machine).HasJailOf(name);

    protected JailedBans JailedBansOf(RunningService service) =>
        new(HasJail(service) ? new Fail2banHost(Terminal.Machine).BanEnds(service.Name!) : []);

    /// <summary>
    /// Asks every service, so that one which is down or refuses holds up no other. If none answers, that is the fault.
    /// </summary>
    protected static (List<T> Answers, List<Exception> Faults) AskEach<T>(
        IEnumerable<RunningService> asked,
        Func<RunningService, T> ask)
    {
        var answers = new List<T>();
        var faults = new List<Exception>();
        foreach (var service in asked)
        {
            try
            {
                answers.Add(ask(service));
            }
            catch (Exception fault) when (fault is IOException or InputException)
            {
                faults.Add(fault);
            }
        }

        return answers.Count > 0 ? (answers, faults) : throw faults[0];
    }

    /// <summary>Tells of the services that did not answer, and returns the exit status.</summary>
    protected int Conclude(List<Exception> faults)
    {
        Terminal.Out.Flush();
        faults.ForEach(fault => Terminal.Fail(fault.Message));
        return faults.Count == 0 ? 0 : 1;
    }

    protected int Change(ParseResult parsed, Verb verb, string target = "")
    {
        var (changes, faults) = AskEach(Services(parsed).All, service =>
        {
            var change = service.Ask(new Request(verb, target)).Change!;
            if (verb != Verb.Disallow && HasJail(service))
                LiftFromJail(service, verb == Verb.UnbanAll ? ["0.0.0.0/0", "::/0"] : [change.Source]);
            return change with { Service = service.Name?.Short };
        });

        // It may have been allowed for some services only.
        if (verb == Verb.Disallow)
            faults.RemoveAll(fault => fault.Message.Contains(Orders.NotOnList, StringComparison.Ordinal));
        var all = HostAnswers.Of(changes);
        Answer(parsed, all, MessageJson.Default.Change, screen => screen.ShowChange(verb, all));
        return Conclude(faults);
    }

    protected void Answer<T>(ParseResult parsed, T answer, JsonTypeInfo<T> type, Action<ServiceScreen> show)
    {
        if (WantsJson(parsed))
            Json.Write(Terminal.OutBytes, writer => JsonSerializer.Serialize(writer, answer, type));
        else
            show(new ServiceScreen(Terminal, Pick(parsed)));
    }

    protected string Pick(ParseResult parsed) => services.Pick(parsed);

    private void LiftFromJail(RunningService service, string[] networks)
    {
        foreach (var network in networks)
        {
            if (new Fail2banHost(Terminal.Machine).Unban(service.Name!, network) is { } complaint)
                throw new IOException($"Limen has let {network} go, but fail2ban has not: {complaint}.");
        }
    }
}
