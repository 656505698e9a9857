namespace Limen.Analysis.Logins;

/// <summary>Which names may go on a policy's lists. All of them are spelt as the log spells them.</summary>
/// <param name="IsWanted">If not, no name is bait.</param>
/// <param name="Earlier">An earlier policy's bait.</param>
/// <param name="Excluded">Names that go on no list.</param>
internal sealed record BaitChoice(bool IsWanted, IReadOnlyList<string> Earlier, IReadOnlySet<string> Excluded)
{
    /// <summary>For an SSH log, with no flag.</summary>
    public static BaitChoice Usual { get; } = new(IsWanted: true, [], new HashSet<string>());

    public bool KeepsCase { get; init; } = true;

    /// <summary>
    /// Whether the log says when an account does not exist. If not, policy 4 has no bait, since an outsider could put a
    /// real account on the list.
    /// </summary>
    public bool LogShowsMissingAccounts { get; init; } = true;

    /// <summary>
    /// Whether the log shows no successes. Policy 4 then has no lists, and bans only as it bans users.
    /// </summary>
    public bool IsFailuresOnly { get; init; }

    /// <summary>Whether tests tell the successes, and not the format.</summary>
    public bool HasTestsOfSuccess { get; init; }

    /// <summary>What would make the log's program show them, or null.</summary>
    public string? SettingForSuccesses { get; init; }

    /// <summary>The host's accounts, which sshd calls invalid if <c>AllowUsers</c> keeps them out.</summary>
    public IReadOnlyCollection<string> HostAccounts { get; init; } = [];

    /// <summary>The common list of policy 4.</summary>
    public List<string> Common => [.. StarterList.Spelt(KeepsCase).Except(Excluded)];

    public List<Bait> ForStrictRule(AccountUse accounts) => IsWanted ? accounts.ChooseBait(Earlier, Excluded) : [];

    public List<Bait> ForSparingRule(AccountUse accounts)
    {
        if (!IsWanted || !LogShowsMissingAccounts || IsFailuresOnly)
            return [];
        var spared = Excluded.Concat(HostAccounts.Where(name => name != Remembering.Root)).ToHashSet();
        return accounts.WithStarters(accounts.ChooseBait(Earlier, spared), Common.Except(spared));
    }
}
