namespace Limen.Analysis.Replaying;

/// <summary>The driver for finished logs. docs/architecture.md has those for live events.</summary>
internal static class RuleReplay
{
    /// <summary>Every attempt lands.</summary>
    public static void WithNoLimit(ReadOnlySpan<Attempt> attempts, Span<Decision> decisions)
    {
        for (var index = 0; index < attempts.Length; index++)
            decisions[index] = new Decision { Landed = attempts[index].Hits };
    }

    /// <summary>Gives the decision for each of one source's attempts, which must be in time order.</summary>
    /// <param name="rule">The rule.</param>
    /// <param name="attempts">The attempts.</param>
    /// <param name="decisions">Room for the decisions.</param>
    /// <param name="isBehindFirewall">If so, the rule never sees an attempt that falls in one of its bans.</param>
    public static void Replay<TState>(
        this IRule<TState> rule,
        ReadOnlySpan<Attempt> attempts,
        Span<Decision> decisions,
        bool isBehindFirewall = false)
    {
        var state = rule.Start;
        var expires = long.MaxValue;
        var closedUntil = long.MinValue;
        for (var index = 0; index < attempts.Length; index++)
        {
            if (attempts[index].Time < closedUntil)
            {
                decisions[index] = new Decision { IsRefused = true, Expires = expires };
                continue;
            }

            if (attempts[index].Time >= expires)
                state = rule.Start;
            state = rule.Step(state, attempts[index], out decisions[index]);
            expires = decisions[index].Expires;
            if (isBehindFirewall && decisions[index].NewBan is { } ban)
                closedUntil = ban.End;
        }
    }
}
