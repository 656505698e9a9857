namespace Limen.Analysis.Research;

/// <summary>A spy that bisects for the threshold from whether it was flagged, and then stays just under it.</summary>
internal sealed class ProbingSpy(Game game)
{
    private readonly double hitCost = (double)game.HitCost;
    private readonly double detectionCost = (double)game.DetectionCost;
    private int mostUnflagged = -1;
    private int fewestFlagged = game.Slots + 1;

    /// <summary>The threshold that it believes in, or null while it is still searching.</summary>
    public int? Belief => fewestFlagged - mostUnflagged == 1 ? fewestFlagged : null;

    public int NextHits()
    {
        if (Belief is not { } threshold)
            return (mostUnflagged + fewestFlagged + 1) / 2;

        var landedIfCaught = game.Response == Response.Block ? threshold : game.Slots;
        var gainIfUnder = hitCost * (threshold - 1);
        var gainIfCaught = (hitCost * landedIfCaught) - detectionCost;
        var staysUnder = threshold > game.Slots || (threshold > 0 && gainIfUnder >= gainIfCaught);
        return staysUnder ? threshold - 1 : game.Slots;
    }

    /// <summary>
    /// An answer that contradicts an earlier one shows that the threshold moved, so that side is searched anew.
    /// </summary>
    public void Learn(int hits, bool wasFlagged)
    {
        if (wasFlagged)
        {
            fewestFlagged = Math.Min(fewestFlagged, hits);
            if (hits <= mostUnflagged)
                mostUnflagged = -1;
        }
        else
        {
            mostUnflagged = Math.Max(mostUnflagged, hits);
            if (hits >= fewestFlagged)
                fewestFlagged = game.Slots + 1;
        }
    }
}
