namespace Limen.AspNetCore;

/// <summary>What a <see cref="SignInFinding"/> is about. A later release may add kinds.</summary>
public enum SignInFindingKind
{
    /// <summary>A new address signed in after failing at three other names.</summary>
    BreakIn,

    /// <summary>A new address signed in after it was banned, or while the account was targeted.</summary>
    GotIn,

    /// <summary>An account had more failures from new addresses in a day than chance would bring.</summary>
    Targeted,

    /// <summary>An account whose name bots try everywhere signed in with a password.</summary>
    Exposed,

    /// <summary>An address that users sign in from was banned.</summary>
    LockedOut,

    /// <summary>Limen cannot reach its shared store, or use one of its files. Or it can again.</summary>
    Fault,

    /// <summary>Many new addresses failed at many names within an hour.</summary>
    Spray,
}

/// <summary>Something that an account's owner, or whoever runs the site, should hear of.</summary>
public sealed class SignInFinding
{
    /// <summary>What it is about.</summary>
    public required SignInFindingKind Kind { get; init; }

    /// <summary>When the attempt that showed it was made.</summary>
    public required DateTimeOffset Time { get; init; }

    /// <summary>A sentence in English. It holds nothing that a client wrote.</summary>
    public required string Text { get; init; }

    /// <summary>Those of a scope that lasts as long as the handler runs.</summary>
    public required IServiceProvider Services { get; init; }

    /// <summary>For <c>UserManager.FindByNameAsync</c>, or null if it is about no account.</summary>
    public string? UserName { get; init; }

    /// <summary>Up to fifty addresses or networks.</summary>
    public IReadOnlyList<string> Addresses { get; init; } = [];

    /// <summary>The failed and refused sign-ins behind it.</summary>
    public long Failures { get; init; }
}
