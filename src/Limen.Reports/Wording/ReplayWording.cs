using Limen.Analysis.Counts;
using Limen.Analysis.Planning;
using Limen.Analysis.Replaying;
using static Limen.Reports.Wording.Figures;

namespace Limen.Reports.Wording;

/// <summary>A limit beside today's rule, under the name that it has in tables and charts.</summary>
internal sealed record Contender(string Name, Replayed Replayed);

/// <summary>What limits did to a log, in an operator's words. <c>plan</c> and <c>replay</c> both say it so.</summary>
internal sealed class ReplayWording(Replay replay)
{
    private const int LongestName = 39;

    private readonly Census census = replay.Census;
    private readonly Terms terms = Terms.Of(replay.Census);

    public Contender Today => new(Terms.Today(replay.Current), replay.Today);

    /// <summary>A limit is added to today's rule, if there is one.</summary>
    public Contender Added(string name, Replayed replayed) =>
        new(replay.Current is null ? Terms.Capitalized(name) : $"With {name}", replayed);

    public TextTable Comparison(IReadOnlyList<Contender> contenders, params IEnumerable<string[]> moreRows)
    {
        var rows = new List<string[]>();
        if (census.HasOthers)
        {
            var label = $"{Terms.Capitalized(terms.OthersHits)} that get through, of {Count(replay.Today.Others.Hits)}";
            rows.Add(Row(label, one => Amount(one.Others.Landed)));
        }

        if (census.Ordinary.Count > 0)
        {
            rows.Add(
                Row($"{Terms.Capitalized(terms.Ordinary)}s flagged a day", one =>
                    Flags(one.Ordinary.Flagged / census.Days)));
            rows.Add(Row($"Their {terms.Hit}s refused", one => Percent(one.Ordinary.RefusedShare, 2)));
        }

        if (replay.Logins > 0)
            rows.Add(Row($"Real logins refused, of {Count(replay.Logins)}", one => Flags(one.RefusedLogins)));

        return new TextTable(["", .. contenders.Select(one => one.Name)], [.. rows, .. moreRows]);

        string[] Row(string label, Func<Replayed, string> cell) =>
            [label, .. contenders.Select(one => cell(one.Replayed))];
    }

    /// <summary>What the limit does to the log itself, as one sentence.</summary>
    public string Effect(Replayed replayed)
    {
        var flags = FalseAlarms(replayed) + Lockouts(replayed);
        if (!census.HasOthers)
            return $"On this log it {flags}.";
        var before = Amount(replay.Today.Others.Landed);
        var after = Amount(replayed.Others.Landed);
        return StopsMore(replayed)
            ? $"On this log it cuts the {terms.OthersHits} that get through from {before} to {after}, and {flags}."
            : $"On this log it stops no more {terms.OthersHits}, and {flags}.";
    }

    /// <summary>Whether it stops enough more than today's rule to show in the rounded figures.</summary>
    public bool StopsMore(Replayed replayed) => Amount(replay.Today.Others.Landed) != Amount(replayed.Others.Landed);

    public string SourcesAdvice =>
        $"These {terms.Ordinary}s are flagged most. To spare one that you know, give --ignore ADDRESS; "
        + "for a list, --ignore @FILE.";

    public static TextTable Sources(IEnumerable<LikelySource> sources, int labelLength)
    {
        var rows = sources
            .Select(source => new[]
            {
                SafeText.Shortened(source.Source, LongestName),
                Telling(source.Label ?? "", labelLength),
                Flags(source.ExpectedFlags),
                Count(source.MostHits),
            })
            .ToList();
        var label = "User or agent";
        return new TextTable(
            ["Source", rows.TrueForAll(row => row[1] == "") ? "" : label, "Flags", "Most hits"],
            rows,
            TextColumns: 2);
    }

    public static string Verdict(Drift? drift, bool hasPrediction)
    {
        if (drift is null)
        {
            return hasPrediction
                ? "This log has too few ordinary sources to check the predicted false-alarm rate."
                : "The policy has no predicted false-alarm rate to check.";
        }

        var figures =
            $"{Percent(drift.Predicted, 2)} was predicted, and this log has {Percent(drift.Observed.Value, 2)} (likely "
            + $"{Percent(drift.Observed.Low, 2)} to {Percent(drift.Observed.High, 2)})";
        const string Remedy =
            "Look at the sources that are flagged most. If they are ordinary, run `limen plan` again on recent logs.";
        if (drift.Holds is null)
            return $"The false-alarm rate may no longer hold, but this log is too small to tell: {figures}. {Remedy}";
        if (drift.Holds is false)
            return $"The false-alarm rate no longer holds: {figures}. {Remedy}";
        if (drift.Observed.High > Plan.SuspectFactor * drift.Predicted)
            return $"Nothing speaks against the false-alarm rate, but this log is too small to confirm it: {figures}.";
        return drift.Observed.High < drift.Predicted
            ? $"The false-alarm rate holds, with room to spare: {figures}."
            : $"The false-alarm rate still holds: {figures}.";
    }

    /// <summary>The flags that the limit adds to those of today's rule, with their range over the log's days.</summary>
    private string FalseAlarms(Replayed replayed)
    {
        if (census.Ordinary.Count == 0)
            return $"has no {terms.Ordinary} to be tried on";

        var added = replayed
            .Days.Zip(replay.Today.Days, (with, without) => with.Ordinary.Flagged - without.Ordinary.Flagged)
            .ToList();
        var beyond = replay.Today.Ordinary.Flagged > 0 ? " beyond today's rule" : "";
        var perDay = Flags(added.Sum() / census.Days);
        if (perDay == "0")
            return $"flags no {terms.Ordinary}{beyond}";
        var hasRange =
            added.Count > 1 && census.WindowSeconds <= Windows.Day && Flags(added.Min()) != Flags(added.Max());
        return $"flags {perDay} {terms.Ordinary}{(perDay == "1" ? "" : "s")} a day{beyond}"
            + (hasRange ? $" ({Flags(added.Min())} on the best day, {Flags(added.Max())} on the worst)" : "");
    }

    /// <summary>A long ban on a user whom today's rule flags too is no new flag, but it refuses more logins.</summary>
    private string Lockouts(Replayed replayed) =>
        Flags(replayed.RefusedLogins - replay.Today.RefusedLogins) switch
        {
            "0" => "",
            "1" => ". Its bans would refuse 1 more real login",
            var logins => $". Its bans would refuse {logins} more real logins",
        };

    /// <summary>Nearly every agent starts with the same words, and a crawler's name comes after "compatible".</summary>
    private static string Telling(string label, int length)
    {
        const string Compatible = "compatible; ";
        var start = label.IndexOf(Compatible, StringComparison.Ordinal);
        if (label.Length > length && start >= 0)
            label = label[(start + Compatible.Length)..];
        return SafeText.Shortened(SafeText.Visible(label), length);
    }
}
