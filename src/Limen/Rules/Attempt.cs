namespace Limen;

/// <summary>
/// Which of an attempt's hits were at the account that it names. Dovecot names only a connection's last.
/// </summary>
internal enum NamedHits : byte
{
    All,
    Last,
    None,
}

/// <summary>One event of a source, as a rule sees it.</summary>
/// <param name="Time">In Unix seconds.</param>
/// <param name="Hits">How many hits it stands for. With 0, it only shows that the source was there.</param>
internal readonly record struct Attempt(long Time, int Hits)
{
    /// <summary>A number that stands for the account's name, or 0 if the log names none.</summary>
    public uint Account { get; init; }

    public NamedHits Named { get; init; }

    /// <summary>A success has no hits.</summary>
    public LoginResult Result { get; init; }

    /// <summary>Whether it is a login for which no password was tested.</summary>
    public bool IsByKey { get; init; }

    public bool IsAtBait { get; init; }

    /// <summary>Whether its name is on the bait list or the common list.</summary>
    public bool IsListed { get; init; }

    /// <summary>Whether fail2ban's stock filter takes its line for a failure, which it may do with no hit.</summary>
    public bool IsFail2banFailure { get; init; }

    /// <summary>An operator's word in place of an attempt: it ends any ban, and clears all failures.</summary>
    public bool IsPardon { get; init; }

    /// <summary>
    /// Whether a login does nothing during a ban. Where each attempt is checked first, such a login was tested beside
    /// the guesses that earned the ban, and must not end it.
    /// </summary>
    public bool LeavesBan { get; init; }

    public int HitsAtAccount =>
        Named switch
        {
            NamedHits.All => Hits,
            NamedHits.Last => Math.Min(Hits, 1),
            _ => Math.Min(Hits, 0),
        };

    /// <summary>Whether it only asks how the source stands.</summary>
    public bool IsQuestion => Hits <= 0 && !IsLogin && !IsPardon;

    public bool IsLogin => Result == LoginResult.Success;
}
