namespace Limen.AspNetCore;

/// <summary>What counts as one source.</summary>
public enum SourceKind
{
    /// <summary>The client's address, as the forwarded-headers middleware leaves it. IPv6 is grouped by the policy's prefix.</summary>
    Address,

    /// <summary>The signed-in user's name identifier or name, and the address for anyone else.</summary>
    User,
}

/// <summary>Settings of one Limen rate limiter. They are read once, at start-up.</summary>
public sealed class LimenOptions
{
    /// <summary>The path of a policy file. It is used unless <see cref="Policy"/> is set.</summary>
    public string? PolicyFile { get; set; }

    /// <summary>The policy to enforce.</summary>
    public Policy? Policy { get; set; }

    /// <summary>The path of a key file. Without this or <see cref="Key"/>, the configuration's <c>LIMEN_KEY</c> is used.</summary>
    public string? KeyFile { get; set; }

    /// <summary>The secret key.</summary>
    public SecretKey? Key { get; set; }

    /// <summary>What counts as one source. The address by default.</summary>
    public SourceKind Source { get; set; }

    /// <summary>
    /// Whether each request is a hit, as it is by default. If not, only <see cref="LimenExtensions.ReportHitAsync"/> counts,
    /// and requests are only checked.
    /// </summary>
    public bool CountRequests { get; set; } = true;

    /// <summary>The most sources to track in this process.</summary>
    public int MaxSources { get; set; } = 10_000_000;

    /// <summary>Counts shared with other servers. By default, the <see cref="ICountStore"/> among the services, if there is one.</summary>
    public ICountStore? SharedCounts { get; set; }

    /// <summary>Raised once for each flagged source and window, in the background so that no response is slowed. An exception in it is logged.</summary>
    public Func<LimenAlert, Task>? OnAlert { get; set; }
}

/// <summary>A source has reached its threshold.</summary>
public sealed class LimenAlert
{
    internal LimenAlert(string source, Verdict verdict) => (Source, Verdict) = (source, verdict);

    /// <summary>An address, an IPv6 prefix, or <c>user:</c> and a user's identifier.</summary>
    public string Source { get; }

    /// <summary>The count, the threshold and the window.</summary>
    public Verdict Verdict { get; }
}
