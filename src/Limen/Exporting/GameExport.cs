using System.Globalization;
using System.Numerics;

namespace Limen;

/// <summary>Writes a game's two payoff matrices, in exact fractions, for other solvers.</summary>
internal sealed class GameExport(Game game, Rational falseAlarmWeight)
{
    private readonly Tails<Rational> tails = new Stakes<Rational>(game.Rules).Tails;
    private readonly Rational?[] falseAlarmCosts = new Rational?[game.Slots + 2];

    /// <summary>Whether a number written so far is beyond 64 bits, which Debian's lrsnash silently clamps.</summary>
    public bool HasLongIntegers { get; private set; }

    /// <summary>Gambit's strategic form: payoff pairs, the spy's strategy varying fastest.</summary>
    public void WriteGambit(TextWriter output, CancellationToken cancellation)
    {
        output.Write(
            string.Create(
                CultureInfo.InvariantCulture,
                $"NFG 1 R \"Limen {game.Response.Name()} game\" {{ \"Spy\" \"Defender\" }} {{ {game.Slots + 1} {game.Slots + 2} }}\n\n"
            )
        );
        for (var threshold = 0; threshold <= game.Slots + 1; threshold++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (var hits = 0; hits <= game.Slots; hits++)
            {
                output.Write(
                    $"{Text(SpyPayoff(hits, threshold))} {Text(DefenderPayoff(hits, threshold))}{(hits < game.Slots ? ' ' : '\n')}"
                );
            }
        }
    }

    /// <summary>lrsnash's form: the sizes, then the spy's matrix and the defender's, a row for each count of hits.</summary>
    public void WriteLrs(TextWriter output, CancellationToken cancellation)
    {
        output.Write(string.Create(CultureInfo.InvariantCulture, $"{game.Slots + 1} {game.Slots + 2}\n"));
        foreach (var payoff in new[] { SpyPayoff, DefenderPayoff })
        {
            output.Write('\n');
            for (var hits = 0; hits <= game.Slots; hits++)
            {
                cancellation.ThrowIfCancellationRequested();
                for (var threshold = 0; threshold <= game.Slots + 1; threshold++)
                    output.Write(Text(payoff(hits, threshold)) + (threshold <= game.Slots ? ' ' : '\n'));
            }
        }
    }

    /// <summary>Roughly how many bytes either form takes.</summary>
    public long EstimateBytes() =>
        (game.Slots + 1L)
        * Enumerable
            .Range(0, game.Slots + 2)
            .Select(threshold => DefenderPayoff(game.Slots, threshold))
            .Sum(payoff => 8 + ((payoff.Numerator.GetBitLength() + payoff.Denominator.GetBitLength()) * 3 / 10));

    private Rational SpyPayoff(int hits, int threshold) =>
        (game.HitCost * (game.Response == Response.Block ? Math.Min(hits, threshold) : hits))
        - (threshold <= hits ? game.DetectionCost : 0);

    private Rational DefenderPayoff(int hits, int threshold) =>
        -SpyPayoff(hits, threshold) - (falseAlarmCosts[threshold] ??= falseAlarmWeight * tails.AtLeast(threshold));

    private string Text(Rational payoff)
    {
        HasLongIntegers |= BigInteger.Abs(payoff.Numerator) > long.MaxValue || payoff.Denominator > long.MaxValue;
        return payoff.ToString();
    }
}
