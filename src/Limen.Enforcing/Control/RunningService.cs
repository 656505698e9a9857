using System.Net.Sockets;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Values;

namespace Limen.Enforcing.Control;

/// <summary>Nothing listens beside a state file.</summary>
internal sealed class NotRunningException(string message) : IOException(message);

/// <summary>A service to talk to.</summary>
/// <param name="StatePath">Its socket is beside this.</param>
/// <param name="Name">Null for a follower that is known only by its state.</param>
/// <param name="WhenDown">What to say if it does not answer.</param>
internal sealed record RunningService(string StatePath, ServiceName? Name, string WhenDown)
{
    /// <summary>One that has a unit.</summary>
    public static RunningService Of(ServiceName name, Machine machine) =>
        new(
            machine.PathOf(name.StatePath),
            name,
            $"{name} is not running. Start it with `sudo systemctl start {name}`; `sudo journalctl -u {name}` says why "
                + $"it stopped. To lift all its bans: sudo nft delete table inet {name}");

    /// <exception cref="InputException">It refused.</exception>
    /// <exception cref="NotRunningException">It is down.</exception>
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
            throw new NotRunningException(WhenDown);
        }
    }

    /// <summary>If it does not answer, its status has only that problem.</summary>
    public ServiceStatus Status(int mostBans)
    {
        try
        {
            var status = Ask(new Request(Verb.Status, MostBansListed: mostBans)).Status!;
            var banned = status.Banned.Select(ban => ban with { Service = Name?.Short });
            return status with { Service = Name?.Short, Banned = [.. banned] };
        }
        catch (IOException fault)
        {
            var problem = fault is NotRunningException ? fault.Message : $"{this}: {fault.Message}";
            return new ServiceStatus { Service = Name?.Short, Problems = [problem] };
        }
    }

    /// <summary>Null if it does not answer.</summary>
    public ServiceStatus? TryStatus() => Status(mostBans: 0) is { Running: true } status ? status : null;

    public override string ToString() => Name?.ToString() ?? "Limen";
}
