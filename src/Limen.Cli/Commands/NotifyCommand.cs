using System.CommandLine;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Enforcing.Actions;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Control;
using Limen.Enforcing.Noticing;
using Limen.Enforcing.Setup;
using Limen.Logs.Values;

namespace Limen.Cli.Commands;

internal sealed class NotifyCommand : Subcommand
{
    private const string Summary =
        "Send a test notice to each receiver under [notify], by the road that a real one takes.";

    private readonly Terminal terminal;
    private readonly Option<bool> test = Flag.Switch("--test", "Send it.");
    private readonly Option<string> name =
        Flag.Text("--name", "NAME", "The service that sends it. Default: the first.");
    private readonly Option<string> config = ServiceFlags.ConfigFlag();
    private readonly Option<bool> json = Flag.Json();

    public NotifyCommand(Terminal terminal)
        : base("notify", Summary, "sudo limen notify --test")
    {
        this.terminal = terminal;
        AddAll(test, name, config, json);
        SetAction(Run);
    }

    private int Run(ParseResult parsed)
    {
        if (!parsed.GetValue(test))
            throw new InputException($"The services send notices by themselves. To try that out: {Example}");
        var path = parsed.GetValue(config) ?? terminal.Machine.PathOf(HostSettings.UsualPath);
        var file = HostSettings.Load(path);
        if (file.Notify is not { Channels.Count: > 0 })
        {
            throw new InputException(
                $"{path} names no receiver. Add a table [notify] with mail = \"root\", a `webhook` or a `command`.");
        }

        var deliveries = Send(parsed, file);
        if (parsed.GetValue(json))
        {
            Json.Print(terminal, writer => writer.Objects("deliveries", deliveries, one => Write(writer, one)));
        }
        else
        {
            deliveries.FindAll(one => one.Fault is null)
                .ForEach(one => terminal.Out.WriteLine($"Sent by {one.Channel}."));
        }

        terminal.Out.Flush();
        var failed = deliveries.FindAll(one => one.Fault is not null);
        failed.ForEach(one =>
            terminal.Fail($"not sent by {one.Channel}: {one.Fault}. See to `{one.Channel}` in {path}."));
        return failed.Count == 0 ? 0 : 1;

        static void Write(System.Text.Json.Utf8JsonWriter writer, Delivery delivery)
        {
            writer.WriteString("channel", delivery.Channel);
            writer.WriteString("fault", delivery.Fault);
        }
    }

    private List<Delivery> Send(ParseResult parsed, HostSettings file)
    {
        var host = HostServices.On(terminal.Machine, parsed.GetValue(config), parsed.GetValue(name));
        foreach (var service in host.All)
        {
            if (service.TryStatus() is not { Settings: not null } status)
                continue;
            if (host.IsOutdated(status))
                throw new InputException(host.NotTakenUp(status));
            return [.. service.Ask(new Request(Verb.TestNotice)).Deliveries!];
        }

        terminal.Warn("no service is running, so this command sends the test itself. No real notice will come.");
        var courier = new Courier(terminal.Machine, () => file);
        return Delivery.OfTest(courier, file.Notify!.Channels, service: null, terminal.Clock);
    }
}
