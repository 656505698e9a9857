namespace Limen.AspNetCore;

/// <summary>What strangers had done in an hour when it first looked like a spray.</summary>
internal sealed record Spray(int Names, IReadOnlyList<string> Sources, long Failures);

/// <summary>
/// Sees one guess each at many accounts from many addresses, which reaches no account's limit and no address's. It
/// counts by the clock's hour, and leaves out each address that then signs in.
/// </summary>
internal sealed class SprayWatch
{
    private const int FewestNames = 20;
    private const int FewestSources = 10;

    // On a busy site, that many people give up on a forgotten password in any hour.
    private const int LoginsPerName = 4;

    private const int MostSources = 10_000;
    private const int MostNamesOfSource = 20;
    private const long HourSeconds = 3600;

    private readonly Dictionary<string, HashSet<uint>> namesBySource = [];
    private readonly Dictionary<uint, int> sourcesByName = [];
    private long hour;
    private long logins;
    private long loginsOfHourBefore;

    public Told? Told { get; set; }

    /// <summary>Null unless this attempt makes a finding.</summary>
    public Spray? See(in Sighting sighting, bool isKnown)
    {
        TurnHour(sighting.Time);
        if (sighting.Attempt.IsLogin)
        {
            logins++;
            Excuse(sighting.Source);
        }

        if (sighting.Attempt.IsLogin || isKnown || !Add(sighting.Source, sighting.Attempt.Account))
            return null;
        var usual = Math.Max(logins, loginsOfHourBefore) / LoginsPerName;
        if (namesBySource.Count < FewestSources || sourcesByName.Count < Math.Max(FewestNames, usual))
            return null;

        (Told, var isNews) = Told.After(Told, FindingKind.Targeted, subject: "spray", sighting.Time);
        return isNews
            ? new Spray(
                sourcesByName.Count,
                [.. namesBySource.Keys.Take(AccountDay.MostSources)],
                sourcesByName.Values.Sum())
            : null;
    }

    private void TurnHour(long time)
    {
        var start = Windows.StartOf(time, HourSeconds);
        if (start <= hour)
            return;
        var isNextHour = start - hour == HourSeconds;
        loginsOfHourBefore = isNextHour ? logins : 0;
        logins = 0;
        hour = start;
        namesBySource.Clear();
        sourcesByName.Clear();
    }

    private bool Add(string source, uint name)
    {
        if (namesBySource.Count < MostSources)
            namesBySource.TryAdd(source, []);
        if (!namesBySource.TryGetValue(source, out var names) || names.Count == MostNamesOfSource || !names.Add(name))
            return false;
        sourcesByName[name] = sourcesByName.GetValueOrDefault(name) + 1;
        return true;
    }

    private void Excuse(string source)
    {
        if (!namesBySource.Remove(source, out var names))
            return;
        foreach (var name in names)
        {
            sourcesByName[name]--;
            if (sourcesByName[name] == 0)
                sourcesByName.Remove(name);
        }
    }
}
