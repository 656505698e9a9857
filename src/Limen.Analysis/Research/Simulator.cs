using Limen.Analysis.Statistics;

namespace Limen.Analysis.Research;

/// <summary>Who plays what. A null spy probes for the threshold.</summary>
internal sealed record Matchup(
    Game Game,
    Distribution<double> Defender,
    Distribution<double>? Spy,
    double SpyPrior,
    double FalseAlarmWeight);

/// <summary>A measured figure beside its prediction. Either is null where it cannot be had.</summary>
internal readonly record struct Measured(Estimate? Observed, double? Predicted);

internal readonly record struct Confusion(
    long SpiesFlagged,
    long SpiesPassed,
    long SpammersFlagged,
    long SpammersPassed);

/// <summary>
/// For a probing spy the predicted payoffs are those of a best reply, which it can approach but not beat.
/// </summary>
internal sealed record SimulationResult(
    long Rounds,
    Confusion Confusion,
    Measured SpyGain,
    Measured DefenderPayoff,
    Measured DetectionRate,
    Measured FalseAlarmRate,
    int? ProbedThreshold);

/// <summary>Plays a game round by round from its payoff definitions.</summary>
internal static class Simulator
{
    private const int RoundsPerReport = 1 << 16;

    public static SimulationResult Run(
        Matchup match,
        long rounds,
        Random random,
        Action<long>? progress = null,
        CancellationToken cancellation = default)
    {
        var game = match.Game;
        var hitCost = (double)game.HitCost;
        var detectionCost = (double)game.DetectionCost;
        var defender = new Sampler(match.Defender);
        var spammer = new Sampler(game.Background.TailsIn<double>().Distribution);
        var spy = match.Spy is null ? null : new Sampler(match.Spy);
        var prober = new ProbingSpy(game);
        RunningMean gains = default;
        RunningMean payoffs = default;
        long spies = 0;
        long spiesFlagged = 0;
        long spammersFlagged = 0;
        for (var round = 0L; round < rounds; round++)
        {
            if (round % RoundsPerReport == 0)
            {
                cancellation.ThrowIfCancellationRequested();
                progress?.Invoke(round);
            }

            // Payoffs are divided by p, as in the paper, so that their mean is the defendability.
            var threshold = defender.At(random.NextDouble());
            if (random.NextDouble() < match.SpyPrior)
            {
                var hits = spy?.At(random.NextDouble()) ?? prober.NextHits();
                var isFlagged = hits >= threshold;
                var gain = Gain(game.Response, hitCost, detectionCost, hits, threshold);
                prober.Learn(hits, isFlagged);
                gains.Add(gain);
                payoffs.Add(-gain / match.SpyPrior);
                spies++;
                if (isFlagged)
                    spiesFlagged++;
            }
            else
            {
                var isFlagged = spammer.At(random.NextDouble()) >= threshold;
                payoffs.Add(isFlagged ? -match.FalseAlarmWeight / (1 - match.SpyPrior) : 0);
                spammersFlagged += isFlagged ? 1 : 0;
            }
        }

        var predicted = Predict(match);
        return new SimulationResult(
            rounds,
            new Confusion(spiesFlagged, spies - spiesFlagged, spammersFlagged, rounds - spies - spammersFlagged),
            new Measured(gains.ToEstimate(), predicted.SpyGain),
            new Measured(payoffs.ToEstimate(), predicted.Defendability(match.FalseAlarmWeight)),
            new Measured(
                Rate(spiesFlagged, spies),
                match.Spy is null ? null : Scoring.FlagRate(match.Defender, match.Spy)),
            new Measured(Rate(spammersFlagged, rounds - spies), predicted.FalseAlarmRate),
            match.Spy is null && match.Defender.Count == 1 ? prober.Belief : null);
    }

    public static double Gain(Response response, double hitCost, double detectionCost, int hits, int threshold)
    {
        if (hits < threshold)
            return hitCost * hits;
        return (hitCost * (response == Response.Block ? threshold : hits)) - detectionCost;
    }

    private static Score<double> Predict(Matchup match)
    {
        var score = match.Game.Score(match.Defender);
        if (match.Spy is null)
            return score;

        var walk = new ReplyWalk<double>(match.Defender, match.Game.Response);
        var gain = 0.0;
        var hitCost = (double)match.Game.HitCost;
        var detectionCost = (double)match.Game.DetectionCost;
        foreach (var (hits, probability) in match.Spy)
            gain += probability * walk.To(hits).Gain(hitCost, detectionCost);
        return score with { SpyGain = Scoring.Settled(gain, hitCost) };
    }

    private static Estimate? Rate(long successes, long trials) =>
        trials == 0 ? null : Estimate.OfRate((double)successes / trials, trials);
}
