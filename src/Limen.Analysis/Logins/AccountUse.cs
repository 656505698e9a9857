namespace Limen.Analysis.Logins;

/// <summary>A name on a bait list.</summary>
/// <param name="Name">The name.</param>
/// <param name="Sources">How many guessing sources tried it in this log.</param>
/// <param name="Since">From when it is bait in a replay, in Unix seconds.</param>
internal sealed record Bait(string Name, int Sources, long Since);

/// <summary>Who tried and who used each account of a log, and from that, which names are bait.</summary>
internal sealed class AccountUse(IReadOnlyList<string> names)
{
    public const int FewestSources = 3;
    public const int MostBait = 1000;

    private readonly Use[] uses = new Use[names.Count];

    /// <summary>Takes all the attempts of one source.</summary>
    public void Add(int source, ReadOnlySpan<Attempt> attempts, bool isRealUser)
    {
        foreach (ref readonly var attempt in attempts)
        {
            ref var use = ref uses[attempt.Account];
            use.Exists |= attempt.Result.ShowsThatAccountExists();
            use.HasRealLogin |= isRealUser && attempt.IsLogin;
            if (isRealUser || attempt.Hits == 0 || use.LastGuesser == source)
                continue;

            use.LastGuesser = source;
            use.Sources++;
            var isAmongEarliest = use.Sources <= FewestSources || attempt.Time < use.FirstTries![^1];
            if (isAmongEarliest)
                use.FirstTries = [.. (use.FirstTries ?? []).Append(attempt.Time).Order().Take(FewestSources)];
        }
    }

    /// <summary>
    /// The names that most sources tried, those of an earlier list first. A new name is bait only after its third
    /// source, so that a replay on the same log does not flatter the plan.
    /// </summary>
    public List<Bait> ChooseBait(IEnumerable<string> earlier, IReadOnlySet<string> excluded)
    {
        var kept = earlier.Distinct().ToDictionary(name => name, name => new Bait(name, Sources: 0, long.MinValue));
        var learnt = new List<Bait>();
        for (var account = 1; account < uses.Length; account++)
        {
            var name = names[account];
            var use = uses[account];
            if (use.HasRealLogin || (use.Exists && name != Remembering.Root))
                kept.Remove(name);
            else if (kept.TryGetValue(name, out var bait))
                kept[name] = bait with { Sources = use.Sources };
            else if (use.Sources >= FewestSources)
                learnt.Add(new Bait(name, use.Sources, use.FirstTries![^1] + 1));
        }

        var chosen = Commonest(kept.Values).Concat(Commonest(learnt)).Where(bait => !excluded.Contains(bait.Name));
        return [.. Commonest(chosen.Take(MostBait))];
    }

    /// <summary>Adds the starter names that no real user logged in to. Those are bait from the first line.</summary>
    public List<Bait> WithStarters(IEnumerable<Bait> chosen, IEnumerable<string> starters)
    {
        var added = starters.ToDictionary(name => name, name => new Bait(name, Sources: 0, long.MinValue));
        for (var account = 1; account < uses.Length; account++)
        {
            var name = names[account];
            if (uses[account].HasRealLogin)
                added.Remove(name);
            else if (added.TryGetValue(name, out var bait))
                added[name] = bait with { Sources = uses[account].Sources };
        }

        return [.. Commonest(added.Values.UnionBy(chosen, bait => bait.Name))];
    }

    /// <summary>For each account's number, whether its name is among these.</summary>
    public bool[] MarksOf(IEnumerable<string> marked) => [false, .. names.Skip(1).Select(marked.ToHashSet().Contains)];

    /// <summary>For each account's number, from when it is bait.</summary>
    public long[] TimesOf(IEnumerable<Bait> bait)
    {
        var times = bait.DistinctBy(one => one.Name).ToDictionary(one => one.Name, one => one.Since);
        return [long.MaxValue, .. names.Skip(1).Select(name => times.GetValueOrDefault(name, long.MaxValue))];
    }

    private static IEnumerable<Bait> Commonest(IEnumerable<Bait> some) =>
        some.OrderByDescending(bait => bait.Sources).ThenBy(bait => bait.Name, StringComparer.Ordinal);

    private struct Use
    {
        public bool Exists;
        public bool HasRealLogin;
        public int Sources;
        public int? LastGuesser;

        /// <summary>When each of its earliest sources first tried it.</summary>
        public long[]? FirstTries;
    }
}
