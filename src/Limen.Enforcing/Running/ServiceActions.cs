using System.Net;
using Limen.Enforcing.Actions;
using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;

namespace Limen.Enforcing.Running;

/// <summary>
/// Starts and stops what follows a guard's bans, as its service's definition asks, and keeps the guard told of who is
/// spared. Use it only on the guard's thread.
/// </summary>
internal sealed class ServiceActions(IHost host, Guard guard, RunSettings settings, Problems problems, Action wake)
    : IDisposable
{
    private static readonly TimeSpan AddressesInterval = TimeSpan.FromSeconds(4);

    private BanHooks? hooks;
    private AllowedNames? allowedNames;
    private IReadOnlyList<IPNetwork> allowedNetworks = [];
    private IReadOnlyList<IPNetwork>? lookedUp;
    private long? addressesFoundAt;

    /// <summary>Null unless the service bans through nftables. Any thread may read it.</summary>
    public Firewall? Firewall { get; private set; }

    /// <exception cref="Logs.Values.InputException">This process could not ban as the service asks.</exception>
    public void RequirePossible(ServiceDefinition service)
    {
        var ports = service.Ports.Numbered(host.Machine);
        if (service.Bans == Bans.ByNftables && Firewall?.Ports != ports)
            new Nft(host.Machine).RequireUsable(new NftTable($"{service.Name}", ports));
    }

    public void Apply(ServiceDefinition service)
    {
        ApplyFirewall(service);
        if (service.FromFile is { } file)
        {
            ApplyHooks(file);
            ApplyAllowList(file.Allow);
        }

        if (service.FromFile is not null || Firewall is not null)
            FindHostAddresses();
        settings.Alerts.PolicyName = service.Policy.Name;
        guard.Actions = [.. new IBanAction?[] { settings.Alerts, Firewall, hooks }.OfType<IBanAction>()];
        guard.Reconsider();
    }

    /// <summary>Takes up new addresses of allowed names and, while there are attempts to judge, of the host.</summary>
    public void Refresh(bool isBusy)
    {
        if (allowedNames is not null && allowedNames.Networks != lookedUp)
            SpareAllowed();
        if (isBusy && addressesFoundAt is { } since && host.Clock.GetElapsedTime(since) >= AddressesInterval)
            FindHostAddresses();
    }

    /// <summary>Takes the table away, with its bans.</summary>
    public void RetireFirewall()
    {
        Firewall?.Retire();
        Firewall = null;
    }

    public void Dispose()
    {
        allowedNames?.Dispose();
        hooks?.Dispose();
        Firewall?.Dispose();
    }

    private void ApplyFirewall(ServiceDefinition service)
    {
        if (service.Bans == Bans.ByNftables)
        {
            Firewall ??= new Firewall(host, problems, service, wake);
            Firewall.Ports = service.Ports.Numbered(host.Machine);
        }
        else if (Firewall is not null)
        {
            RetireFirewall();
        }
        else if (service.FromFile is not null && NetfilterSocket.Generation() is not null)
        {
            // The file may have been changed while the service was stopped.
            new Nft(host.Machine).Run(NftTable.DeleteWithBridge($"{service.Name}"));
        }
    }

    private void ApplyHooks(FromHostFile file)
    {
        if (file.RunsHooks)
        {
            hooks ??= new BanHooks(host, problems, settings.Courier!, file.Name, settings.StatePath!);
            return;
        }

        hooks?.Dispose();
        hooks = null;
    }

    private void ApplyAllowList(AllowList allow)
    {
        allowedNetworks = allow.Networks;
        if (!allow.Names.SequenceEqual(allowedNames?.Names ?? []))
        {
            allowedNames?.Dispose();
            allowedNames = allow.Names.Count == 0
                ? null
                : new AllowedNames(host, problems, settings.Courier!, allow.Names, settings.StatePath!);
            allowedNames?.Start(lookedUp: wake);
        }

        SpareAllowed();
    }

    private void SpareAllowed()
    {
        lookedUp = allowedNames?.Networks ?? [];
        guard.Exemptions.FromFile = [.. allowedNetworks, .. lookedUp];
        guard.Reconsider();
    }

    private void FindHostAddresses()
    {
        addressesFoundAt = host.Clock.GetTimestamp();
        var addresses = HostAddresses.Find();
        var hasNew = addresses.Exists(address => !guard.Exemptions.Cover(address));
        guard.Exemptions.OfHost = addresses;
        if (hasNew)
            guard.Reconsider();
    }
}
