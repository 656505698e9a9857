using System.Globalization;
using System.Numerics;

namespace Limen.Analysis.Research;

/// <summary>Writes a game's two payoff matrices, in exact fractions, for other solvers.</summary>
internal sealed class GameExport
{
    private readonly string kind;
    private readonly int lastRow;
    private readonly Func<int, int, Rational> spyPayoff;
    private readonly Func<int, Rational> falseAlarmCost;
    private Rational[]? falseAlarmCosts;

    public GameExport(Game game, Rational falseAlarmWeight)
    {
        kind = game.Response.Name();
        lastRow = game.Slots;
        var tails = new Stakes<Rational>(game.Definition).Tails;
        falseAlarmCost = threshold => falseAlarmWeight * tails.AtLeast(threshold);
        spyPayoff = (hits, threshold) =>
            (game.HitCost * (game.Response == Response.Block ? Math.Min(hits, threshold) : hits))
            - (threshold <= hits ? game.DetectionCost : 0);
    }

    /// <summary>The threshold game on a table's rows.</summary>
    public GameExport(TableColumns<Rational> table, Rational falseAlarmWeight)
    {
        kind = "table";
        lastRow = table.Count - 1;
        var tails = new Rational[table.Count + 1];
        tails[^1] = 0;
        for (var row = table.Count - 1; row >= 0; row--)
            tails[row] = tails[row + 1] + table.Shares[row];
        falseAlarmCost = threshold => falseAlarmWeight * tails[threshold];
        spyPayoff = (row, threshold) => table.Gains[row] - (threshold <= row ? table.Losses[row] : 0);
    }

    /// <summary>Whether a number written so far is beyond 64 bits, which Debian's lrsnash silently clamps.</summary>
    public bool HasLongIntegers { get; private set; }

    /// <summary>Gambit's strategic form: payoff pairs, the spy's strategy varying fastest.</summary>
    public void WriteGambit(TextWriter output, CancellationToken cancellation)
    {
        output.Write(
            string.Create(
                CultureInfo.InvariantCulture,
                $"NFG 1 R \"Limen {kind} game\" {{ \"Spy\" \"Defender\" }} {{ {lastRow + 1} {lastRow + 2} }}\n\n"));
        for (var threshold = 0; threshold <= lastRow + 1; threshold++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (var hits = 0; hits <= lastRow; hits++)
            {
                output.Write(
                    $"{Text(spyPayoff(hits, threshold))} "
                        + $"{Text(DefenderPayoff(hits, threshold))}{(hits < lastRow ? ' ' : '\n')}");
            }
        }
    }

    /// <summary>
    /// lrsnash's form: the sizes, then the spy's matrix and the defender's, a row for each count of hits.
    /// </summary>
    public void WriteLrs(TextWriter output, CancellationToken cancellation)
    {
        output.Write(string.Create(CultureInfo.InvariantCulture, $"{lastRow + 1} {lastRow + 2}\n"));
        foreach (var payoff in new[] { spyPayoff, DefenderPayoff })
        {
            output.Write('\n');
            for (var hits = 0; hits <= lastRow; hits++)
            {
                cancellation.ThrowIfCancellationRequested();
                for (var threshold = 0; threshold <= lastRow + 1; threshold++)
                    output.Write(Text(payoff(hits, threshold)) + (threshold <= lastRow ? ' ' : '\n'));
            }
        }
    }

    /// <summary>Roughly how many bytes either form takes.</summary>
    public long EstimateBytes()
    {
        const int OtherBytesOfCell = 8;
        var bytesOfLastRow = Enumerable.Range(0, lastRow + 2)
            .Sum(threshold => OtherBytesOfCell + DigitsOf(DefenderPayoff(lastRow, threshold)));
        return (lastRow + 1L) * bytesOfLastRow;

        // Ten bits take about three digits.
        static long DigitsOf(Rational payoff) =>
            (payoff.Numerator.GetBitLength() + payoff.Denominator.GetBitLength()) * 3 / 10;
    }

    private Rational DefenderPayoff(int hits, int threshold)
    {
        falseAlarmCosts ??= [.. Enumerable.Range(0, lastRow + 2).Select(falseAlarmCost)];
        return -spyPayoff(hits, threshold) - falseAlarmCosts[threshold];
    }

    private string Text(Rational payoff)
    {
        HasLongIntegers |= BigInteger.Abs(payoff.Numerator) > long.MaxValue || payoff.Denominator > long.MaxValue;
        return payoff.ToString();
    }
}
