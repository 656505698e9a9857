using System.Text.Json;
using Limen.Analysis.Research;
using Limen.Cli.Host;
using Limen.Reports.Wording;

namespace Limen.Cli.Output;

/// <summary>The answer of <c>simulate</c>.</summary>
internal static class SimulationOutput
{
    public static void PrintJson(Terminal terminal, Matchup match, SimulationResult result, int start) =>
        Json.Print(terminal, writer =>
        {
            writer.WriteNumber("rounds", result.Rounds);
            writer.WriteNumber("seed", start);
            writer.Value("spyPrior", match.SpyPrior);
            writer.Object("confusion", () =>
            {
                writer.WriteNumber("spiesFlagged", result.Confusion.SpiesFlagged);
                writer.WriteNumber("spiesPassed", result.Confusion.SpiesPassed);
                writer.WriteNumber("spammersFlagged", result.Confusion.SpammersFlagged);
                writer.WriteNumber("spammersPassed", result.Confusion.SpammersPassed);
            });
            Write(writer, "spyGain", result.SpyGain);
            Write(writer, "defenderPayoff", result.DefenderPayoff);
            Write(writer, "detectionRate", result.DetectionRate);
            Write(writer, "falseAlarmRate", result.FalseAlarmRate);
            writer.Optional("probedThreshold", result.ProbedThreshold);
        });

    public static void Show(Terminal terminal, SimulationWording run)
    {
        var screen = new Screen(terminal).Line(run.Rounds).Line().Table(run.Confusion).Line().Table(run.Measures);
        if (run.WhatProbingTaught is { } lesson)
            screen.Line().Line(lesson);
    }

    private static void Write(Utf8JsonWriter writer, string name, Measured figure) => writer.Object(name, () =>
        {
            writer.Optional("observed", figure.Observed?.Value);
            writer.Optional("low", figure.Observed?.Low);
            writer.Optional("high", figure.Observed?.High);
            writer.Optional("predicted", figure.Predicted);
        });
}
