using Limen.Analysis.Research;
using static Limen.Reports.Wording.Figures;

namespace Limen.Reports.Wording;

/// <summary>A simulated run, for the terminal and the page alike.</summary>
internal sealed class SimulationWording(Matchup match, SimulationResult result, int seed)
{
    public string Rounds =>
        $"{Count(result.Rounds, "round")} with seed {seed}. A source is a spy with probability "
            + $"{Number(match.SpyPrior)}.";

    public TextTable Confusion =>
        new(
            ["", "Flagged", "Passed"],
            [
                ["Spy", Count(result.Confusion.SpiesFlagged), Count(result.Confusion.SpiesPassed)],
                ["Spammer", Count(result.Confusion.SpammersFlagged), Count(result.Confusion.SpammersPassed)],
            ]);

    public TextTable Measures =>
        new(
            ["", "Observed", "95% interval", "Predicted"],
            [
                Row("Spy's gain", result.SpyGain),
                Row("Defender's payoff", result.DefenderPayoff),
                Row("Detection rate", result.DetectionRate),
                Row("False-alarm rate", result.FalseAlarmRate),
            ]);

    /// <summary>Null if the spy did not probe.</summary>
    public string? WhatProbingTaught
    {
        get
        {
            if (match.Spy is not null)
                return null;

            if (match.Defender.Count > 1)
            {
                return "Each round draws a new threshold, so probing teaches the spy nothing: "
                    + "it cannot beat the predicted gain, which is the best reply's.";
            }

            return result.ProbedThreshold is { } threshold
                ? $"The spy learned the threshold, {Count(threshold)}. "
                    + "The prediction is the best reply's gain, which it has earned since."
                : "The spy has not yet found the threshold. Play more rounds.";
        }
    }

    private static string[] Row(string name, Measured figure) =>
        [
            name,
            figure.Observed is { } seen ? Number(seen.Value) : "–",
            figure.Observed is { } range ? $"{Number(range.Low)} to {Number(range.High)}" : "–",
            figure.Predicted is { } predicted ? Number(predicted) : "–",
        ];
}
