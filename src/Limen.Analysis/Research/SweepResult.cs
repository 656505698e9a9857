using System.Numerics;

namespace Limen.Analysis.Research;

/// <summary>A varied flag, without its dashes, and its values in the order given.</summary>
internal sealed record SweepAxis(string Flag, IReadOnlyList<Rational> Values);

/// <summary>What a sweep keeps of one equilibrium. A table game has no form and no fixed threshold.</summary>
internal readonly record struct SweepRow<T>(
    EquilibriumForm? Form,
    int? S,
    T SpyGain,
    T FalseAlarmRate,
    T DetectionRate,
    T Defendability,
    T FalseAlarmWeight,
    FixedThreshold<T>? Fixed)
    where T : struct, INumber<T>
{
    public static SweepRow<T> Of(Equilibrium<T> found) =>
        new(
            found.Form,
            found.S,
            found.SpyGain,
            found.FalseAlarmRate,
            found.DetectionRate,
            found.Defendability,
            found.FalseAlarmWeight,
            found.Fixed);

    public static SweepRow<T> Of(TableEquilibrium<T> found) =>
        new(
            Form: null,
            S: null,
            found.SpyGain,
            found.FalseAlarmRate,
            found.Spy.Zip(found.Flags).Aggregate(T.Zero, (sum, row) => sum + (row.First * row.Second)),
            found.Defendability,
            found.FalseAlarmWeight,
            Fixed: null);
}

/// <summary>One row for each combination of one or two axes, with the last axis varying fastest.</summary>
internal sealed record SweepResult<T>(IReadOnlyList<SweepAxis> Axes, SweepRow<T>[] Rows)
    where T : struct, INumber<T>
{
    public bool IsOfTable => Rows[0].Fixed is null;

    /// <summary>The row at which each axis has the value with this index.</summary>
    public int RowAt(IReadOnlyList<int> indices) =>
        indices.Count == 1 ? indices[0] : (indices[0] * Axes[1].Values.Count) + indices[1];

    public Rational ValueAt(int row, int axis)
    {
        var lastAxisLength = Axes[^1].Values.Count;
        var isLastAxis = axis == Axes.Count - 1;
        return Axes[axis].Values[isLastAxis ? row % lastAxisLength : row / lastAxisLength];
    }
}
