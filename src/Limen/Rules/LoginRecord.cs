using System.Collections.Immutable;

namespace Limen;

/// <summary>A source's latest login to one account. Account 0 is a login whose account is not named.</summary>
internal readonly record struct KeptLogin(long Time, uint Account);

/// <summary>Which logins clear a kept failure.</summary>
internal enum ClearedBy : byte
{
    ItsAccount,
    AnyLogin,
    NoLogin,
}

internal readonly record struct KeptFailure(long Time, uint Account, ClearedBy ClearedBy, bool IsAtBait)
{
    /// <summary>Under policy 4, whether its name is on one of the lists and no ban has followed it yet.</summary>
    public bool IsListedSinceBan { get; init; }

    public bool IsClearedByLoginTo(uint account) =>
        ClearedBy == ClearedBy.AnyLogin || (ClearedBy == ClearedBy.ItsAccount && Account == account);
}

/// <summary>All that <see cref="RememberingLimit"/> knows of one source.</summary>
internal readonly record struct LoginRecord
{
    /// <summary>Beyond this, the account with the oldest login is forgotten.</summary>
    public const int MostAccounts = 32;

    public static LoginRecord Empty { get; } = new() { Logins = [], Failures = [] };

    public required ImmutableArray<KeptLogin> Logins { get; init; }

    public required ImmutableArray<KeptFailure> Failures { get; init; }

    /// <summary>The latest ban, until it is over.</summary>
    public Ban? Ban { get; init; }

    /// <summary>
    /// When an operator last cleared it, until its next ban. Without this, a copy from before would bring back what was
    /// cleared when the two are merged.
    /// </summary>
    public long? PardonedAt { get; init; }

    /// <summary>Its place on the ladder of bans. It returns to 0 when no failure is left.</summary>
    public int Place { get; init; }

    /// <summary>Whether policy 4 wrote it, and not policy 3.</summary>
    public bool IsSparing { get; init; }

    /// <summary>The start of a UTC day, and the free failures taken in it.</summary>
    public (long Day, int Taken) Grace { get; init; }

    public bool IsKnown => !Logins.IsEmpty;

    public long LatestLogin
    {
        get
        {
            var latest = long.MinValue;
            foreach (var login in Logins)
                latest = Math.Max(latest, login.Time);
            return latest;
        }
    }

    public long LatestFailure
    {
        get
        {
            var latest = long.MinValue;
            foreach (var failure in Failures)
                latest = Math.Max(latest, failure.Time);
            return latest;
        }
    }

    public bool IsBannedAt(long time) => time < Ban?.End;

    public bool HasLoggedInTo(uint account)
    {
        foreach (var login in Logins)
        {
            if (login.Account == account)
                return true;
        }

        return false;
    }

    /// <summary>From then on, the record is as good as empty.</summary>
    public long ExpiresUnder(long memorySeconds) =>
        Math.Max(Math.Max(LatestLogin, LatestFailure) + memorySeconds, Ban?.End ?? long.MinValue);
}
