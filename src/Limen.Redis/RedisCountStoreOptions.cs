namespace Limen.Redis;

/// <summary>Settings of a <see cref="RedisCountStore"/>.</summary>
public sealed class RedisCountStoreOptions
{
    /// <summary>The longest wait for Redis, after which a hit is counted locally. 250 ms by default.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromMilliseconds(250);

    /// <summary>Starts every Redis key. <c>limen:</c> by default.</summary>
    public string KeyPrefix { get; init; } = "limen:";

    /// <summary>The clock for time-outs and expiry; the system's by default.</summary>
    public TimeProvider TimeProvider { get; init; } = TimeProvider.System;
}
