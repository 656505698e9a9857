using System.Numerics;
using Limen.Analysis.Research;
using static Limen.Reports.Wording.Figures;

namespace Limen.Reports.Wording;

/// <summary>A sweep in a few lines.</summary>
internal sealed class SweepWording<T>(SweepResult<T> sweep)
    where T : struct, INumber<T>
{
    private const int MostListedGames = 12;

    private static readonly (string Name, Func<SweepRow<T>, T> Of)[] Measures =
    [
        ("Spy's gain", row => row.SpyGain),
        ("False-alarm rate", row => row.FalseAlarmRate),
        ("Defendability", row => row.Defendability),
    ];

    public string Games
    {
        get
        {
            var ranges = sweep.Axes.Select(axis =>
                $"--{axis.Flag} from {Number((double)axis.Values.Min())} to {Number((double)axis.Values.Max())}");
            return $"{Count(sweep.Rows.Length, "game")}, each solved and certified, with "
                + $"{string.Join(" and ", ranges)}.";
        }
    }

    /// <summary>A sentence with a space before it, or nothing.</summary>
    public string Forms
    {
        get
        {
            var counts = sweep.Rows.Where(row => row.Form is not null)
                .CountBy(row => row.Form!.Value)
                .OrderBy(form => form.Key)
                .Select(form => $"type {Figures.Name(form.Key)} in {Count(form.Value)}")
                .ToList();
            return counts.Count == 0 ? "" : $" The equilibrium is of {string.Join(", ", counts)}.";
        }
    }

    /// <summary>Each game if they are few, and else each measure's range.</summary>
    public TextTable Outcomes => sweep.Rows.Length <= MostListedGames ? EachGame() : Ranges();

    /// <summary>Null if no game has a fixed threshold that does worse. Under a budget, both stay within it.</summary>
    public string? WorthOfRandomness
    {
        get
        {
            if (sweep.IsOfTable)
                return null;

            var (index, best) = sweep.Rows.Index().MaxBy(game => Worth(game.Item));
            if (Worth(best) <= 1e-9 * Math.Abs(Arithmetic<T>.ToDouble(best.Defendability)))
                return null;

            var where = sweep.Axes.Select((axis, number) => $"--{axis.Flag} {ValueOf(index, number)}");
            return $"A random threshold is worth most at {string.Join(' ', where)}: "
                + $"it adds {Number(Worth(best))} to the best fixed threshold's defendability.";
        }
    }

    private static double Worth(SweepRow<T> row) =>
        Arithmetic<T>.ToDouble(row.Defendability - row.Fixed!.Defendability);

    private string ValueOf(int row, int axis) => Number((double)sweep.ValueAt(row, axis), 6);

    private TextTable EachGame()
    {
        var rows = sweep.Rows.Select((row, index) => sweep.Axes.Select((_, axis) => ValueOf(index, axis))
            .Concat(Measures.Select(measure => Value(measure.Of(row))))
            .ToArray());
        var header = sweep.Axes.Select(axis => axis.Flag).Concat(Measures.Select(measure => measure.Name));
        return new TextTable([.. header], [.. rows], TextColumns: 0);
    }

    private TextTable Ranges() =>
        new(
            ["", "Least", "Most"],
            Array.ConvertAll(Measures, measure =>
                new[] { measure.Name, Value(sweep.Rows.Min(measure.Of)), Value(sweep.Rows.Max(measure.Of)) }));
}
