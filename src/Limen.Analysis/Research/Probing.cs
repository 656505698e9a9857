namespace Limen.Analysis.Research;

internal readonly record struct ProbingRound(int Threshold, int Hits, double Gain)
{
    public bool IsFlagged => Hits >= Threshold;
}

/// <summary>A probing spy's rounds against one defender, and what a best reply gets from that defender.</summary>
/// <remarks>A random threshold is never learnt.</remarks>
internal sealed record ProbingRun(List<ProbingRound> Rounds, int? RoundsToLearn, Score<double> BestReply);

/// <summary>The same spy against a fixed threshold and against the equilibrium's.</summary>
internal sealed record Probing(int Slots, ProbingRun AgainstFixed, ProbingRun AgainstRandom)
{
    private const int Rounds = 5000;

    public static Probing Play(Equilibrium<double> found, int fixedThreshold, Random random) =>
        new(
            found.Game.Slots,
            Run(found.Game, Distribution<double>.Certain(fixedThreshold), random),
            Run(found.Game, found.Defender, random));

    private static ProbingRun Run(Game game, Distribution<double> thresholds, Random random)
    {
        var defender = new Sampler(thresholds);
        var spy = new ProbingSpy(game);
        List<ProbingRound> rounds = [];
        int? roundsToLearn = null;
        while (rounds.Count < Rounds)
        {
            var threshold = defender.At(random.NextDouble());
            var hits = spy.NextHits();
            var gain = Simulator.Gain(game.Response, (double)game.HitCost, (double)game.DetectionCost, hits, threshold);
            rounds.Add(new ProbingRound(threshold, hits, gain));
            spy.Learn(hits, rounds[^1].IsFlagged);
            if (thresholds.Count == 1 && spy.Belief is not null)
                roundsToLearn ??= rounds.Count;
        }

        return new ProbingRun(rounds, roundsToLearn, game.Score(thresholds));
    }
}
