using System.CommandLine;
using Limen.Cli.Host;
using Limen.Logs.Counting;
using Limen.Logs.Inputs;
using Limen.Logs.Values;

namespace Limen.Cli.Options;

/// <summary>The flags that describe a game. <c>tune</c> words them for operators and has defaults for all.</summary>
internal sealed class GameFlags
{
    private readonly Option<string>[] numbers;
    private readonly Option<string> response;

    public GameFlags(Command command, bool forTune = false, bool offersHedge = false)
    {
        Histogram = Flag.Text(
            "--histogram",
            "FILE",
            forTune
                ? "Tune on this histogram, as `limen count` prints it, instead of on logs."
                : "The spammer's hits: two columns, hits and any non-negative weight.");
        response = Flag.Choice(
            "--response",
            "Whether a flagged source is only reported, or cut off for the window. Default: "
                + $"{(forTune ? "block" : "alert")}.",
            "alert",
            "block");
        numbers =
        [
            Flag.Text(
                GameValues.Slots,
                "N",
                forTune
                    ? "The most hits an attacker can make in a window. Default: the largest count + 1."
                    : "N, the slots in a window. Default: the histogram's last count."),
            .. forTune
                ? []
                : new[]
                {
                    Flag.Text(GameValues.Binomial, "X", "θ₀: the spammer hits in each slot with this probability."),
                },
            Flag.Text(
                GameValues.HitCost,
                "X",
                forTune
                    ? "What one hit is worth to an attacker. Default: 1."
                    : "c_a, the spy's gain for each hit. Default: 1."),
            Flag.Text(
                GameValues.DetectionCost,
                "X",
                forTune
                    ? "What being caught costs an attacker, in the same unit. Default: 100."
                    : "c_d, the spy's loss when flagged. Required."),
            Flag.Text(
                GameValues.FalseAlarmRate,
                "X",
                forTune
                    ? "The share of ordinary sources that may be flagged in a window. Default: 1%."
                    : "A budget of false alarms, instead of the next two."),
            Flag.Text(
                GameValues.FalseAlarmCost,
                "X",
                forTune
                    ? "With --spy-prior, instead of a rate: what one false alarm costs you."
                    : "c_fa, the cost of a false alarm."),
            Flag.Text(
                GameValues.SpyPrior,
                "X",
                forTune
                    ? "The share of sources that are careful attackers."
                    : "p, the probability that a source is a spy."),
            .. offersHedge ? HedgeFlags() : [],
        ];
        foreach (var option in numbers.Append(Histogram).Append(response))
            command.Add(option);
    }

    public Option<string> Histogram { get; }

    private static Option<string>[] HedgeFlags() =>
        [
            Flag.Text(
                GameValues.MeanThreshold,
                "X",
                "Under block and a budget: the most hits that a source which never stops may land."),
            Flag.Text(GameValues.FreeHits, "N", "Under block and a budget: this many hits are never flagged."),
        ];

    public GameValues Read(ParseResult parsed, Terminal terminal)
    {
        var given = numbers
            .Where(option => parsed.GetValue(option) is not null)
            .ToDictionary(option => option.Name, option => parsed.Number(option)!.Value);
        var chosen = ChosenResponse(parsed);
        var histogram = parsed.GetValue(Histogram) is { } path
            ? HistogramFile.Read(LogInput.Of(path, terminal.OpenInput, out _))
            : null;
        return new GameValues(given, chosen, histogram);
    }

    private Response? ChosenResponse(ParseResult parsed)
    {
        if (parsed.GetValue(response) is not { } name)
            return null;
        return ResponseNames.Find(name)
            ?? throw new InputException($"--response must be alert or block, not '{name}'.");
    }
}
