using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text.Json.Serialization;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Values;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Actions;

internal enum ErrandKind
{
    LookUp,
    OnBan,
    OnUnban,
    Notify,
}

/// <summary>Something that a service needs done, and may not do itself.</summary>
/// <param name="Kind">What to do.</param>
/// <param name="Service">Its name in the host's file.</param>
/// <param name="Subject">A host's name, an address or network, or the name of a <see cref="Channel"/>.</param>
/// <param name="Seconds">What is left of a ban.</param>
/// <param name="Notice">What to send.</param>
internal sealed record Errand(ErrandKind Kind, string Service, string Subject, long Seconds = 0, Notice? Notice = null)
{
    public static Errand ToSend(Notice notice, Channel channel) =>
        new(ErrandKind.Notify, notice.Service ?? "", $"{channel}", Notice: notice);
}

/// <summary>Why an errand failed, or null; and the addresses that a look-up found.</summary>
internal sealed record ErrandResult(string? Fault, IReadOnlyList<string>? Addresses = null);

/// <summary>Does a service's errands. A call waits, so no guard's thread makes one.</summary>
internal interface ICourier
{
    ErrandResult Run(Errand errand);
}

/// <summary>
/// Runs hooks, sends notices and looks up names. It takes its commands and receivers from the host's file and never
/// from an errand, so a service that was taken over can make it do nothing else.
/// </summary>
internal sealed class Courier(Machine machine, Func<HostSettings> settings) : ICourier
{
    private static readonly TimeSpan HookLimit = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan LookUpLimit = TimeSpan.FromSeconds(20);

    public ErrandResult Run(Errand errand)
    {
        try
        {
            return errand.Kind switch
            {
                ErrandKind.LookUp => LookUp(errand.Subject),
                ErrandKind.Notify => Notify(errand),
                _ => RunHook(errand),
            };
        }
        catch (InputException fault)
        {
            return new ErrandResult(fault.Message.TrimEnd('.'));
        }
    }

    private ErrandResult LookUp(string name)
    {
        if (!settings().Allow.Names.Contains(name))
            return new ErrandResult("the host's file does not allow that name");
        try
        {
            var addresses = Dns.GetHostAddressesAsync(name).WaitAsync(LookUpLimit).GetAwaiter().GetResult();
            return new ErrandResult(Fault: null, [.. addresses.Select(address => address.ToString().Split('%')[0])]);
        }
        catch (Exception fault) when (fault is SocketException or TimeoutException)
        {
            return new ErrandResult(fault.Message.TrimEnd('.'));
        }
    }

    private ErrandResult Notify(Errand errand)
    {
        if (errand.Notice is not { } notice || !Enum.TryParse<Channel>(errand.Subject, out var channel))
            return new ErrandResult("that is no notice");
        return settings().Notify is { } notify && notify.Has(channel)
            ? new ErrandResult(new NoticeSender(machine, notify).Send(notice, channel))
            : new ErrandResult("the host's file no longer has that key; apply the file");
    }

    private ErrandResult RunHook(Errand errand)
    {
        if (settings().Find(errand.Service) is not { } service)
            return new ErrandResult("the host's file does not have this service");
        if (Addresses.ParseNetwork(errand.Subject) is not { } network)
            return new ErrandResult("that is no address");

        var command = service.List(errand.Kind == ErrandKind.OnBan ? SettingKeys.OnBan : SettingKeys.OnUnban);
        if (command.Count == 0)
            return new ErrandResult(Fault: null);
        string[] facts = [NetworkText.Of(network), errand.Seconds.ToString(CultureInfo.InvariantCulture), service.Name];
        var result = machine.Run(command[0], [.. command.Skip(1), .. facts], limit: HookLimit);
        return new ErrandResult(result.Succeeded ? null : result.Complaint);
    }
}

/// <summary>A courier in another process, which has the network and cannot change the firewall.</summary>
internal sealed class RemoteCourier(string path) : ICourier
{
    /// <summary>The variable that names its socket.</summary>
    public const string Variable = "LIMEN_COURIER";

    public static JsonSocket<Errand, ErrandResult> Socket { get; } =
        new(ErrandJson.Default.Errand, ErrandJson.Default.ErrandResult);

    public ErrandResult Run(Errand errand)
    {
        try
        {
            return Socket.Ask(path, errand);
        }
        catch (Exception fault) when (fault is SocketException or IOException)
        {
            return new ErrandResult($"nothing answers at {path}; see `systemctl status limen.socket limen.service`");
        }
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Errand))]
[JsonSerializable(typeof(ErrandResult))]
internal sealed partial class ErrandJson : JsonSerializerContext;
