using Limen.Logs.Events;

namespace Limen.Cli.Output;

/// <summary>
/// The first few hits, successes and other events, so that a rare kind shows too, and the totals of each account.
/// </summary>
internal sealed class FirstEvents : IEventSink
{
    private const int EachKind = 6;
    private const int MostAccounts = 100_000;

    private readonly List<LogEvent> kept = [];
    private readonly int[] keptOfKind = new int[Enum.GetValues<Kind>().Length];

    public IEnumerable<LogEvent> Shown => kept.OrderBy(one => one.Line);

    public Dictionary<string, (long Successes, long Failures)> Accounts { get; } = [];

    /// <summary>The events that passed the tests for a failed login.</summary>
    public long Failures { get; private set; }

    /// <summary>Whether the tests of a login were only guessed, so that every event stays a hit.</summary>
    public bool IsGuess { get; set; }

    public long Hits { get; private set; }

    /// <summary>What it counts as, without <c>--success</c>, to a command that guesses no logins.</summary>
    public int HitsOf(in LogEvent logEvent) => IsGuess ? Math.Max(1, logEvent.Hits) : logEvent.Hits;

    public void Add(in LogEvent logEvent)
    {
        var isLogin = logEvent.Result == LoginResult.Success;
        Failures += logEvent.Hits;
        Hits += HitsOf(logEvent);
        if (logEvent.Account is { } name && (Accounts.Count < MostAccounts || Accounts.ContainsKey(name)))
        {
            var (successes, failures) = Accounts.GetValueOrDefault(name);
            Accounts[name] = (successes + (isLogin ? 1 : 0), failures + logEvent.Hits);
        }

        var kind = (int)KindOf(logEvent);
        if (keptOfKind[kind] == EachKind)
            return;
        keptOfKind[kind]++;
        kept.Add(logEvent);
    }

    private static Kind KindOf(in LogEvent logEvent)
    {
        if (logEvent.Result == LoginResult.Success)
            return Kind.Success;
        return logEvent.Hits > 0 ? Kind.Hit : Kind.Other;
    }

    private enum Kind
    {
        Success,
        Hit,
        Other,
    }
}
