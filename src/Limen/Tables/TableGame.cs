using System.Numerics;

namespace Limen;

/// <summary>
/// A spy picks a row of a table, and a defender flags some rows: any set of them, or all from a threshold on.
/// Immutable and thread-safe.
/// </summary>
public sealed class TableGame
{
    /// <summary>Describes a game.</summary>
    /// <param name="rows">What an attacker can do.</param>
    /// <param name="isOrdered">Whether the defender may only put a threshold on the rows, in their order.</param>
    /// <exception cref="ArgumentException">
    /// A weight is negative, a loss is not positive, or no weight is positive.
    /// </exception>
    public TableGame(IEnumerable<TableRow> rows, bool isOrdered = false)
    {
        ArgumentNullException.ThrowIfNull(rows);
        TableRow[] all = [.. rows];
        var bad = Array.FindIndex(all, row => row.Weight < 0 || row.Loss <= 0);
        if (bad >= 0)
        {
            throw new ArgumentException(
                $"Row {bad + 1} needs a weight of 0 or more, and a loss above 0.",
                nameof(rows));
        }

        if (!Array.Exists(all, row => row.Weight > 0))
            throw new ArgumentException("At least one row must have a positive weight.", nameof(rows));
        Rows = all.AsReadOnly();
        IsOrdered = isOrdered;
    }

    /// <summary>What an attacker can do.</summary>
    public IReadOnlyList<TableRow> Rows { get; }

    /// <summary>Whether the defender may only put a threshold on the rows.</summary>
    public bool IsOrdered { get; }

    internal TableColumns<double> Rounded => field ??= new TableColumns<double>(Rows, IsOrdered);

    /// <summary>
    /// Finds and certifies the equilibrium in doubles. Of equally good policies it takes the one with the fewest false
    /// alarms.
    /// </summary>
    /// <exception cref="NotSupportedException">
    /// The objective has a hedge, or the numbers are beyond floating point.
    /// </exception>
    /// <exception cref="CertificateException">The answer failed its check, which is a fault in Limen.</exception>
    public TableEquilibrium<double> Solve(Objective objective) => Solve(Rounded, objective);

    /// <summary>Finds and certifies the equilibrium in exact fractions, with regrets of exactly 0.</summary>
    /// <exception cref="NotSupportedException">The objective has a hedge, or the table has over 2,001 rows.</exception>
    /// <exception cref="CertificateException">The answer failed its check, which is a fault in Limen.</exception>
    public TableEquilibrium<Rational> SolveExactly(Objective objective) => Solve(Exact(), objective);

    internal TableColumns<Rational> Exact() =>
        Rows.Count <= Limits.ExactSlots + 1
            ? new TableColumns<Rational>(Rows, IsOrdered)
            : throw Refusal.Of(
                $"Fractions are limited to {Limits.ExactSlots + 1} rows. Merge some rows, or solve in floating point.",
                Parameter.Table,
                Parameter.Exactness);

    private static TableEquilibrium<T> Solve<T>(TableColumns<T> table, Objective objective)
        where T : struct, INumber<T>
    {
        ArgumentNullException.ThrowIfNull(objective);
        if (objective.IsHedged)
        {
            throw Refusal.Of(
                "A table game has no hedge. Give a plain budget, or costs.",
                Parameter.Table,
                Parameter.Hedge);
        }

        var solver = new TableSolver<T>(table);
        var budget = objective.BudgetIn<T>();
        var found = budget is { } most ? solver.ForBudget(most) : solver.ForWeight(objective.WeightIn<T>());
        var (score, regret) = TableCertificate.Check(table, found.Flags, found.Spy, found.FalseAlarmWeight, budget);
        return new TableEquilibrium<T>(found, score, regret);
    }
}
