using System.CommandLine;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Control;
using Limen.Enforcing.Host;
using Limen.Enforcing.Setup;
using Limen.Logs.Values;
using Limen.Reports.Wording;

namespace Limen.Cli.Options;

/// <summary>The flags that pick the services that an operator's command is for.</summary>
internal sealed class ServiceFlags
{
    private readonly Option<string> name = Flag.Text("--name", "NAME", "Only this service. Default: all.");
    private readonly Option<string> config = ConfigFlag();

    private readonly Option<string> state = Flag.Text(
        "--state",
        "FILE",
        "In place of the host's services, the `limen classify --follow` that has this state.");

    public ServiceFlags(Command command)
    {
        command.Add(name);
        command.Add(config);
        command.Add(state);
    }

    public static Option<string> ConfigFlag() =>
        Flag.Text("--config", "FILE", $"The host's file. Default: {HostSettings.UsualPath}.");

    public HostServices Find(ParseResult parsed, Machine machine)
    {
        if (parsed.GetValue(state) is not { } path)
            return HostServices.On(machine, parsed.GetValue(config), parsed.GetValue(name));
        if (Array.Find([name, config], parsed.Has) is { } other)
            throw new InputException($"Give {other.Name} or --state, and not both.");
        var whenDown = $"No `limen classify --follow` is running with --state {path}. Start it, or check the path.";
        return new HostServices([new RunningService(path, Name: null, whenDown)]);
    }

    /// <summary>The flag to repeat in a command that is suggested, with a space before it.</summary>
    public string Pick(ParseResult parsed) =>
        Array.Find([state, config], parsed.Has) is { } given
            ? $" {given.Name} {SafeText.ShellWord(parsed.GetValue(given)!)}"
            : "";
}
