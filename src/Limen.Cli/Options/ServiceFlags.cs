using System.CommandLine;
using System.Net.Sockets;
using Limen.Enforcing.Control;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Values;

namespace Limen.Cli.Options;

/// <summary>Nothing listens beside a state file.</summary>
internal sealed class NotRunningException(string message) : IOException(message);

/// <summary>A follower to talk to. It has a name if it is an installed service.</summary>
internal sealed record RunningService(string StatePath, ServiceName? Name)
{
    public static RunningService Of(ServiceName name, Machine machine) => new(machine.PathOf(name.StatePath), name);

    public Reply Ask(Request request)
    {
        try
        {
            var reply = ControlSocket.Ask(StatePath, request);
            return reply.Refusal is { } refusal ? throw new InputException(refusal) : reply;
        }
        catch (SocketException fault) when (fault.SocketErrorCode == SocketError.AccessDenied)
        {
            throw new InputException($"Only root and its own user may talk to {this}. Run this with sudo.", fault);
        }
        catch (Exception fault) when (fault is SocketException or ArgumentOutOfRangeException)
        {
            throw new NotRunningException(
                Name is null
                    ? $"No `limen classify --follow` is running with --state {StatePath}. Start it, or check the path."
                    : $"{Name} is not running. Start it with `sudo systemctl start {Name}`; `sudo journalctl -u "
                        + $"{Name}` says why it stopped. To lift all its bans: sudo nft delete table inet {Name}");
        }
    }

    public override string ToString() => Name?.ToString() ?? "Limen";
}

/// <summary>The flags that pick the service that an operator's command is for.</summary>
internal sealed class ServiceFlags
{
    private readonly Option<string> name = Flag.Text("--name", "NAME", "Which service, if several are installed.");

    private readonly Option<string> state = Flag.Text(
        "--state",
        "FILE",
        "In place of a service, the `limen classify --follow` that has this state.");

    public ServiceFlags(Command command)
    {
        command.Add(name);
        command.Add(state);
    }

    /// <summary>The service with a name or, without one, the only service.</summary>
    public static ServiceName Installed(Machine machine, string? given)
    {
        var installed = ServiceName.InstalledOn(machine);
        var fitting = installed.FindAll(one => given is null || one == ServiceName.Of(given) || $"{one}" == given);
        if (fitting is [var only, ..] && (given is not null || fitting.Count == 1))
            return only;
        if (installed.Count == 0)
            throw new InputException("No Limen service is installed on this host. `sudo limen protect` installs one.");

        var cause = given is null ? "Several services are installed" : $"No service is named {given}";
        var choices = string.Join(" or ", installed.Select(one => $"--name {one.Short}"));
        throw new InputException($"{cause}. Give {choices}.");
    }

    public RunningService Find(ParseResult parsed, Machine machine)
    {
        if (parsed.GetValue(state) is not { } path)
            return RunningService.Of(Installed(machine, parsed.GetValue(name)), machine);
        return parsed.Has(name)
            ? throw new InputException("Give --name or --state, and not both.")
            : new RunningService(path, Name: null);
    }
}
