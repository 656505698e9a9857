namespace Limen.Analysis.Replaying;

/// <summary>The rule in use today: so many hits in a window, and then a ban.</summary>
internal abstract record CurrentRule(int Threshold, long WindowSeconds, long BanSeconds)
{
    /// <summary>A careless attacker starts again as each ban ends.</summary>
    public DailyHits DailyHits => new(CarefulHitsADay, (double)Threshold * Windows.Day / BanSeconds);

    /// <summary>The most that a steady attacker can make without ever being banned.</summary>
    protected abstract double CarefulHitsADay { get; }

    /// <summary>Replays a rule on one source's attempts. With no rule, all of them land.</summary>
    public static void Decide(CurrentRule? rule, ReadOnlySpan<Attempt> attempts, Span<Decision> decisions)
    {
        if (rule is null)
            RuleReplay.WithNoLimit(attempts, decisions);
        else
            rule.Decide(attempts, decisions);
    }

    protected abstract void Decide(ReadOnlySpan<Attempt> attempts, Span<Decision> decisions);
}
