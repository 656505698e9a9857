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
        var hooksInUse = service.FromFile is { RunsHooks: true } ? hooks : null;
        guard.Actions = [.. new IBanAction?[] { settings.Alerts, Firewall, hooksInUse }.OfType<IBanAction>()];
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

    /// <summary>Ends a removed service's bans. Its hooks are gone from the file, so theirs are only named.</summary>
    public void Retire()
    {
        RetireFirewall();
        if (hooks is null)
            return;

        hooks.Dispose();
        hooks = null;
        var owed = BanHooks.OwedBy(settings.StatePath!, problems, host.Clock);
        if (owed.Count > 0)
            host.Warn(BanHooks.OwedWarning(owed));
    }

    public void Dispose()
    {
        allowedNames?.Dispose();
        hooks?.Dispose();
        Firewall?.Dispose();
    }

    /// <summary>Takes the table away, with its bans.</summary>
    private void RetireFirewall()
    {
        Firewall?.Retire();
        Firewall = null;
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
        if (!file.RunsHooks && !file.IsTrial)
        {
            hooks?.Dispose();
            hooks = null;
            return;
        }

        hooks ??= new BanHooks(host, problems, settings.Courier!, file.Name, settings.StatePath!);

        // A trial bans nobody, so it ends the bans that the hooks made before it.
        if (file.IsTrial)
            hooks.Replace([]);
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
