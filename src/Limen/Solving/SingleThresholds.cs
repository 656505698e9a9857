using System.Numerics;

namespace Limen;

/// <summary>
/// The single thresholds worth a look: 0, and one above each background count. Any other has the false alarms of the
/// next lower one and gives the spy no less.
/// </summary>
internal sealed class SingleThresholds<T>(Stakes<T> stakes)
    where T : struct, INumber<T>
{
    public int Count { get; } = stakes.Tails.Counts.Length + 1;

    public int ThresholdAt(int index) => index == 0 ? 0 : stakes.Tails.Counts[index - 1] + 1;

    public Score<T> ScoreAt(int index)
    {
        var threshold = ThresholdAt(index);
        var stayingUnder = stakes.HitCost * Arithmetic<T>.From(threshold - 1);
        var landed = stakes.Rules.Response == Response.Block ? threshold : stakes.Slots;
        var goingOn = (stakes.HitCost * Arithmetic<T>.From(landed)) - stakes.DetectionCost;
        var gain = threshold > stakes.Slots || (threshold > 0 && stayingUnder > goingOn) ? stayingUnder : goingOn;
        return new(gain, stakes.Tails.From(index));
    }

    /// <summary>The least loss at this weight among those within the budget, if there is one; ties go to fewer false alarms.</summary>
    public int Best(T falseAlarmWeight, T? budget = null)
    {
        var best = Count - 1;
        var bestPayoff = ScoreAt(best).Defendability(falseAlarmWeight);
        for (var index = best - 1; index >= 0; index--)
        {
            var score = ScoreAt(index);
            if (budget is { } limit && Arithmetic<T>.Exceeds(score.FalseAlarmRate, limit))
                break;
            var payoff = score.Defendability(falseAlarmWeight);
            if (Arithmetic<T>.Exceeds(payoff, bestPayoff, T.Abs(payoff) + T.Abs(score.SpyGain) + stakes.HitCost))
                (best, bestPayoff) = (index, payoff);
        }

        return best;
    }
}
