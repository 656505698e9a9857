using System.Numerics;

namespace Limen;

/// <summary>Both strategies of a table game, and the false-alarm weight at which they are an equilibrium.</summary>
internal sealed record TableStrategies<T>(T[] Flags, T[] Spy, T FalseAlarmWeight);

/// <summary>
/// Searches for u, the gain to which the spy is held. The fewest false alarms that do so, F(u), are convex and
/// piecewise linear, so crossing its tangents ends exactly at the best kink, after about log n passes over the rows.
/// docs/tables.md has the proof.
/// </summary>
internal sealed class TableSolver<T>
    where T : struct, INumber<T>
{
    // Each step at least quarters a product of two ranges, so doubles run out long before this.
    private const int MostRoundedSteps = 500;

    private readonly TableColumns<T> table;

    // The row that gives the spy most even when flagged for certain. No policy holds the spy below that.
    private readonly int boldestRow;

    public TableSolver(TableColumns<T> table)
    {
        this.table = table;
        LowestGain = table.Gains[0] - table.Losses[0];
        HighestGain = table.Gains[0];
        for (var row = 0; row < table.Count; row++)
        {
            if (table.Gains[row] > HighestGain)
                HighestGain = table.Gains[row];
            var whenFlagged = table.Gains[row] - table.Losses[row];
            if (whenFlagged > LowestGain)
            {
                LowestGain = whenFlagged;
                boldestRow = row;
            }
        }
    }

    private T LowestGain { get; }

    private T HighestGain { get; }

    /// <summary>Minimizes u + κ F(u). Of equally good policies it takes the one with the fewest false alarms.</summary>
    public TableStrategies<T> ForWeight(T weight)
    {
        var left = TangentAt(LowestGain);
        if (!WantsHigher(left))
            return Strategies(LowestGain, weight, (left, T.One));

        var right = new Tangent(HighestGain, Rate: T.Zero, Fall: T.Zero);
        var gain = left.Crossing(right);
        for (var step = 0; Arithmetic<T>.IsExact || step < MostRoundedSteps; step++)
        {
            // Only at a kink does the crossing lie on no new piece.
            var middle = TangentAt(gain);
            var isOnKnownPiece = middle.Fall >= left.Fall || middle.Fall <= right.Fall;
            var isAtEnd = gain == left.Gain || gain == right.Gain;
            if (isOnKnownPiece || isAtEnd)
                break;
            if (WantsHigher(middle))
                left = middle;
            else
                right = middle;
            gain = left.Crossing(right);
        }

        var leftShare = T.Min(T.One, ((T.One / weight) - right.Fall) / (left.Fall - right.Fall));
        return Strategies(gain, weight, (left, leftShare), (right, T.One - leftShare));

        bool WantsHigher(Tangent tangent) => !Arithmetic<T>.Exceeds(T.One, weight * tangent.Fall);
    }

    /// <summary>The least u with F(u) within the budget, by Newton's method from the left.</summary>
    public TableStrategies<T> ForBudget(T budget)
    {
        var last = TangentAt(LowestGain);
        if (!Arithmetic<T>.Exceeds(last.Rate, budget))
            return Strategies(LowestGain, weight: T.Zero, (last, T.One));

        for (var step = 0; ; step++)
        {
            var gain = last.Gain + ((last.Rate - budget) / last.Fall);
            if (gain is double rounded && gain == last.Gain)
                gain = T.CreateChecked(Math.BitIncrement(rounded));
            var next = TangentAt(gain);
            var isWithinBudget = !Arithmetic<T>.Exceeds(next.Rate, budget);
            var isOutOfSteps = !Arithmetic<T>.IsExact && step == MostRoundedSteps;
            if (isWithinBudget || isOutOfSteps)
                return Strategies(gain, weight: T.One / last.Fall, (last, T.One));
            last = next;
        }
    }

    private Tangent TangentAt(T gain)
    {
        var rate = new RunningSum<T>();
        var fall = new RunningSum<T>();
        var shares = table.Shares;
        var walk = new Walk(table, gain);
        for (var row = 0; row < shares.Length; row++)
        {
            if (!walk.Flags(row))
                continue;
            rate.Add(shares[row] * walk.Chance);
            fall.Add(shares[row] * table.InverseLosses[walk.Owner]);
        }

        return new Tangent(gain, rate.Value, fall.Value);
    }

    /// <summary>
    /// The spy plays each row as often as makes the flags that it causes just worth their false alarms.
    /// </summary>
    private TableStrategies<T> Strategies(T gain, T weight, params ReadOnlySpan<(Tangent Tangent, T Share)> sides)
    {
        var flags = new T[table.Count];
        var spy = new T[table.Count];
        Array.Fill(spy, T.Zero);
        var atAnswer = new Walk(table, gain);
        for (var row = 0; row < table.Count; row++)
            flags[row] = atAnswer.Flags(row) ? T.Min(T.One, atAnswer.Chance) : T.Zero;

        var rest = T.One;
        foreach (var (tangent, share) in sides)
        {
            if (T.IsZero(tangent.Fall))
                continue;
            var walk = new Walk(table, tangent.Gain);
            var price = weight * share;
            for (var row = 0; row < table.Count; row++)
            {
                if (walk.Flags(row))
                    spy[walk.Owner] += price * table.Shares[row] * table.InverseLosses[walk.Owner];
            }

            rest -= price * tangent.Fall;
        }

        if (gain == LowestGain && rest > T.Zero)
            spy[boldestRow] += rest;
        return new TableStrategies<T>(flags, spy, weight);
    }

    /// <summary>A line that touches F at a gain: the rate there, and how fast the line falls.</summary>
    private readonly record struct Tangent(T Gain, T Rate, T Fall)
    {
        public T Crossing(Tangent right)
        {
            var gap = Rate - right.Rate - (right.Fall * (right.Gain - Gain));
            return T.Clamp(Gain + (gap / (Fall - right.Fall)), Gain, right.Gain);
        }
    }

    /// <summary>
    /// Goes down the rows, with the least chance of a flag that holds the spy to a gain, and the row that demands it.
    /// </summary>
    private struct Walk(TableColumns<T> table, T gain)
    {
        private readonly T[] gains = table.Gains;
        private readonly T[] inverseLosses = table.InverseLosses;
        private readonly bool isOrdered = table.IsOrdered;

        public T Chance { get; private set; } = -T.One;

        public int Owner { get; private set; }

        public bool Flags(int row)
        {
            var needed = (gains[row] - gain) * inverseLosses[row];
            if (!isOrdered || needed > Chance)
            {
                Chance = needed;
                Owner = row;
            }

            // A row that is just not flagged has an owner too, as in the first paper, whose spy plays such a row.
            return Chance >= T.Zero;
        }
    }
}
