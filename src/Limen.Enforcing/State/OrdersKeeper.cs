using System.Net;
using System.Text.Json.Serialization;
using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;

namespace Limen.Enforcing.State;

/// <summary>Keeps what the operator has ordered with <c>allow</c> and <c>ban</c>, which no log can tell.</summary>
internal sealed class OrdersKeeper(string statePath, Guard guard, Problems problems, TimeProvider clock)
{
    private readonly SideFile<OrdersFile> file =
        new($"{statePath}.orders", OrdersJson.Default.OrdersFile, problems, clock);

    /// <summary>Release 1.2 had its allowed networks in the state alone, so without a file those stay.</summary>
    public void Load()
    {
        if (file.Load() is not { } orders)
        {
            if (guard.Exemptions.Added.Count > 0)
                Save();
            return;
        }

        guard.Exemptions.Added = [.. orders.Allowed.Select(NetworkText.Parse)];
        foreach (var ban in orders.Banned)
            guard.ManualBans[NetworkText.Parse(ban.Source)] = new Ban(ban.Start, ban.End, BanCause.Manual);
    }

    /// <summary>Gives a new service what the host's others allow.</summary>
    public void Inherit(IReadOnlyList<IPNetwork> allowed)
    {
        guard.Exemptions.Added = [.. guard.Exemptions.Added, .. allowed];
        Save();
    }

    /// <summary>Returns why it could not.</summary>
    public string? Save()
    {
        var now = clock.GetUtcNow().ToUnixTimeSeconds();
        var banned =
            from pair in guard.ManualBans
            where pair.Value.End > now
            select new OrderedBan(NetworkText.Of(pair.Key), pair.Value.Start, pair.Value.End);
        var allowed = guard.Exemptions.Added.Select(NetworkText.Of);
        return file.Save(new OrdersFile(SideFile<OrdersFile>.Version, [.. allowed], [.. banned]));
    }

    public void SaveAgainIfDue() => file.SaveAgainIfDue();
}

internal sealed record OrderedBan(string Source, long Start, long End);

internal sealed record OrdersFile(int Version, IReadOnlyList<string> Allowed, IReadOnlyList<OrderedBan> Banned)
    : ISideContent
{
    public bool IsSound() => Allowed.All(NetworkText.IsValid) && Banned.All(ban => NetworkText.IsValid(ban?.Source));
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    WriteIndented = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(OrdersFile))]
internal sealed partial class OrdersJson : JsonSerializerContext;
