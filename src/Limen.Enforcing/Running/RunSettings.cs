using Limen.Enforcing.Actions;

namespace Limen.Enforcing.Running;

/// <summary>What a service keeps from its start to its end, whatever a reload changes.</summary>
/// <param name="Key">Its secret.</param>
/// <param name="Alerts">Where its alert lines go.</param>
/// <param name="StatePath">Null if it keeps nothing. A service of the host's file has one.</param>
/// <param name="IsLive">If not, it stops once it has caught up.</param>
internal sealed record RunSettings(SecretKey Key, AlertLines Alerts, string? StatePath, bool IsLive)
{
    /// <summary>A policy that is newer than the state may have lowered a threshold. Null if it could be.</summary>
    public string? PolicyPath { get; init; }

    /// <summary>Saves a key that the disk would not take at the start, or throws.</summary>
    public Action? SaveKey { get; init; }

    /// <summary>A service of the host's file has one.</summary>
    public ICourier? Courier { get; init; }
}
