using Limen.Reports.Wording;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Limen.Reports.Charts;

/// <summary>
/// Both strategies of a table game, by row. A short table has its names on the axis, and a long one is drawn in groups.
/// </summary>
internal sealed class TableCharts(TableGame game)
{
    private const int MostNamedRows = 24;
    private const int MostBars = 150;

    private readonly int rowsPerBar = ((game.Rows.Count - 1) / MostBars) + 1;

    /// <summary>Empty if a bar stands for several rows.</summary>
    public IEnumerable<string> BarNames =>
        rowsPerBar > 1 ? [] : game.Rows.Select(row => SafeText.Shortened(SafeText.Visible(row.Name), 44));

    private bool HasNames => game.Rows.Count <= MostNamedRows;

    private string Grouping => rowsPerBar > 1 ? $" Each bar is the mean of {Figures.Count(rowsPerBar, "row")}." : "";

    public Chart Defender(IEnumerable<double> flags) =>
        Draw(
            "defender",
            "The defender's flags",
            "The chance that each row is flagged.",
            "Chance of a flag",
            Bin(flags),
            null);

    public Chart Spy(IEnumerable<double> spy) =>
        Draw(
            "spy",
            "The spy's rows, over ordinary sources'",
            "The spy hides where ordinary sources make flags dear.",
            "Probability",
            Bin(spy),
            Ordinary());

    public Bars DefenderBars(IEnumerable<double> flags) =>
        new(First: 1, rowsPerBar, Bin(flags), Ordinary: null, $"The chance that each row is flagged.{Grouping}");

    public Bars SpyBars(IEnumerable<double> spy) =>
        new(First: 1, rowsPerBar, Bin(spy), Ordinary(), $"Dots are ordinary sources'.{Grouping}");

    private List<DataPoint> Ordinary()
    {
        var total = game.Rows.Max(row => row.Weight);
        var weights = game.Rows.Select(row => (double)(row.Weight / total)).ToList();
        var sum = weights.Sum();
        return Bin(weights.Select(weight => weight / sum));
    }

    private List<DataPoint> Bin(IEnumerable<double> values) =>
        [
            .. values
                .Chunk(rowsPerBar)
                .Select(
                    (group, bar) => new DataPoint((bar * rowsPerBar) + ((group.Length + 1) / 2.0), group.Average())),
        ];

    private Chart Draw(
        string name,
        string title,
        string caption,
        string measure,
        List<DataPoint> bars,
        List<DataPoint>? ordinary)
    {
        var top = bars.Concat(ordinary ?? []).Max(point => point.Y);
        var values = Plots.Linear(measure, 0, top > 0 ? 1.08 * top : 1);
        var half = rowsPerBar * (bars.Count > 70 ? 0.6 : 0.38);
        var series = new List<Series>
        {
            Plots.Bars(ordinary is null ? null : "Spy", bars.Where(bar => bar.Y > 0).Select(Rectangle), Plots.Blue),
        };
        if (ordinary is not null)
        {
            var points = ordinary.Select(point => HasNames ? new DataPoint(point.Y, point.X) : point);
            series.Add(Plots.Marks("Ordinary sources", points, Plots.Orange, MarkerType.Circle, HasNames ? 4 : 1.5));
        }

        var model = HasNames ? Plots.Model(values, NamesAxis(), series) : Plots.Model(RowsAxis(), values, series);
        return Chart.Draw(
            name,
            title,
            caption + Grouping,
            model,
            height: HasNames ? 130 + (26 * game.Rows.Count) : 320);

        RectangleBarItem Rectangle(DataPoint bar) =>
            HasNames
                ? new RectangleBarItem(0, bar.X - half, bar.Y, bar.X + half)
                : new RectangleBarItem(bar.X - half, 0, bar.X + half, bar.Y);
    }

    private Axis RowsAxis()
    {
        var axis = Plots.Linear("Row", 1 - (0.7 * rowsPerBar), game.Rows.Count + (0.7 * rowsPerBar), isWhole: true);
        axis.IntervalLength = 90;
        return axis;
    }

    private Axis NamesAxis()
    {
        var axis = Plots.Linear("Row", 0.4, game.Rows.Count + 0.6);
        axis.MajorStep = 1;
        axis.StartPosition = 1;
        axis.EndPosition = 0;
        axis.LabelFormatter = row => SafeText.Shortened(SafeText.Visible(game.Rows[(int)Math.Round(row) - 1].Name), 20);
        return axis;
    }
}
