namespace Limen.Analysis.Watching;

/// <summary>What <c>limen report</c> says of a login log. Times are in Unix seconds.</summary>
/// <param name="Period">From its first attempt to its last, or null if it has none.</param>
/// <param name="Guessing">What sources did that never logged in, or broke in.</param>
/// <param name="Accounts">Those in use, the most hit first.</param>
/// <param name="Findings">The gravest first.</param>
internal sealed record LoginReport(
    (long First, long Last)? Period,
    Guessing Guessing,
    IReadOnlyList<AccountActivity> Accounts,
    IReadOnlyList<Finding> Findings);

/// <summary>A name or a network, and its guesses.</summary>
internal sealed record Tried(string Name, long Guesses);

/// <param name="Guesses">Their failures.</param>
/// <param name="Sources">How many they are.</param>
/// <param name="Names">The most tried, of those that enough guessers tried for them to be no password.</param>
/// <param name="Networks">The busiest /24 and /48.</param>
internal sealed record Guessing(long Guesses, int Sources, IReadOnlyList<Tried> Names, IReadOnlyList<Tried> Networks);

/// <summary>An account in use. Each table is by the start of a UTC day.</summary>
internal sealed record AccountActivity(string Name)
{
    public bool IsExposed => Watch.IsExposed(Name);

    public Dictionary<long, long> LoginsByDay { get; } = [];

    /// <summary>At an exposed account, these are the guesses.</summary>
    public Dictionary<long, long> HitsByDay { get; init; } = [];

    public HashSet<long> FlaggedDays { get; } = [];

    public long Logins => LoginsByDay.Values.Sum();

    public long Hits => HitsByDay.Values.Sum();
}
