using System.Numerics;
using Limen.Analysis.Research;
using Limen.Reports.Wording;
using OxyPlot;
using OxyPlot.Axes;

namespace Limen.Reports.Charts;

/// <summary>Curves over one parameter, or a map of the equilibrium's form over two.</summary>
internal sealed class SweepCharts<T>(SweepResult<T> sweep)
    where T : struct, INumber<T>
{
    private const int MostCells = 30;

    private static readonly (EquilibriumForm? Form, OxyColor Colour, MarkerType Marker, bool IsHollow)[] Looks =
    [
        (EquilibriumForm.TypeI, Plots.Blue, MarkerType.Square, false),
        (EquilibriumForm.TypeII, Plots.Orange, MarkerType.Circle, true),
        (EquilibriumForm.Both, Plots.Ink, MarkerType.Triangle, false),
        (null, Plots.Grey, MarkerType.Cross, true),
    ];

    public List<Chart> Curves() =>
        sweep.Axes.Count == 1 ? Curves("", 0) : Curves(MiddleNote(), sweep.Axes[1].Values.Count / 2);

    /// <summary>Null if no game has a form.</summary>
    public FormMap? Map()
    {
        if (Array.TrueForAll(sweep.Rows, row => row.Form is null))
            return null;

        var isStrip = sweep.Axes.Count == 1;
        var across = Ascending(sweep.Axes[0], MostCells);
        var up = isStrip ? [0] : Ascending(sweep.Axes[1], MostCells);
        var cells = across.SelectMany(x => up.Select(y => sweep.RowAt(isStrip ? [x] : [x, y]))).ToList();
        var size = Math.Clamp(62.0 / Math.Max(across.Count, up.Count), 2.2, 6);
        var marks = Looks.Select(look => Plots.Marks(
            look.Form is null ? "No row" : $"Type {look.Form.Name()}",
            cells.Where(row => sweep.Rows[row].Form == look.Form).Select(PlaceOf),
            look.Colour,
            look.Marker,
            size,
            look.IsHollow));
        var x = AxisFor(TitleOf(sweep.Axes[0]), cells.ConvertAll(row => PlaceOf(row).X));
        var y = isStrip
            ? new LinearAxis { Minimum = -1, Maximum = 1, IsAxisVisible = false }
            : AxisFor(TitleOf(sweep.Axes[1]), cells.ConvertAll(row => PlaceOf(row).Y));
        var caption =
            "Type I puts its spare weight on never flagging, type II on its lowest threshold, "
                + "and type I-II has none to spare."
            + (cells.Count < sweep.Rows.Length ? $" {Figures.Count(cells.Count)} evenly spaced games are shown." : "");
        var model = Plots.Model(x, y, marks.Where(series => series.Points.Count > 0));
        var chart =
            Chart.Draw("form", "The form of the equilibrium", caption, model, isStrip ? 130 : 340, Chart.PhoneWidth);
        return new FormMap(chart, row => x.Transform(PlaceOf(row).X, PlaceOf(row).Y, y));
    }

    /// <summary>The indices of evenly spaced values, from the least to the greatest.</summary>
    public static List<int> Ascending(SweepAxis axis, int most) =>
        Plots.Thin([.. Enumerable.Range(0, axis.Values.Count).OrderBy(index => axis.Values[index])], most);

    private static string TitleOf(SweepAxis axis) =>
        axis.Flag switch
        {
            "slots" => "Slots N (hits)",
            "binomial" => "Spammer's hit probability per slot",
            "hit-cost" => "Hit cost (gain per hit)",
            "detection-cost" => "Detection cost (gain lost if flagged)",
            "false-alarm-cost" => "False-alarm cost (per alarm)",
            "spy-prior" => "Spy prior (probability)",
            "mean-threshold" => "Cap on the mean threshold (hits)",
            "free-hits" => "Free hits",
            _ => "False-alarm budget (probability)",
        };

    private static Axis AxisFor(string title, List<double> values)
    {
        var low = values.Min();
        var high = values.Max();
        var median = values.Order().ElementAt(values.Count / 2);
        var spansDecades = low > 0 && high > 200 * low;
        var crowdsAtLowEnd = median < high / 8;
        return spansDecades && crowdsAtLowEnd
            ? Plots.Log(title, Math.Max(low, high * 1e-12) / 1.3, high * 1.3)
            : Plots.Around(title, values);
    }

    private DataPoint PlaceOf(int row) =>
        new((double)sweep.ValueAt(row, 0), sweep.Axes.Count == 1 ? 0 : (double)sweep.ValueAt(row, 1));

    private string MiddleNote() =>
        $" Here --{sweep.Axes[1].Flag} is "
            + $"{Figures.Number((double)sweep.Axes[1].Values[sweep.Axes[1].Values.Count / 2])}, its middle value.";

    private List<Chart> Curves(string note, int column)
    {
        var stride = sweep.Axes.Count == 1 ? 1 : sweep.Axes[1].Values.Count;
        var points = Ascending(sweep.Axes[0], Plots.MostPoints)
            .ConvertAll(index => (X: (double)sweep.Axes[0].Values[index], Row: sweep.Rows[(index * stride) + column]));
        return
        [
            Curve(
                "gain",
                "The spy's gain",
                "Spy's gain per window",
                "Lower is better for the defender.",
                row => row.SpyGain,
                row => row.Fixed!.SpyGain),
            Curve(
                "false-alarms",
                "False alarms",
                "False-alarm rate (probability)",
                "The share of spammers flagged.",
                row => row.FalseAlarmRate,
                row => row.Fixed!.FalseAlarmRate),
            Curve(
                "defendability",
                "Defendability",
                "Defender's payoff per window",
                sweep.IsOfTable ? "Higher is better for the defender." : "The gap is what a random threshold is worth.",
                row => row.Defendability,
                row => row.Fixed!.Defendability),
        ];

        Chart Curve(
            string name,
            string title,
            string unit,
            string caption,
            Func<SweepRow<T>, T> mixed,
            Func<SweepRow<T>, T> single)
        {
            var first = Of(mixed);
            var second = sweep.IsOfTable ? [] : Of(single);
            var isSparse = points.Count <= 25;
            return Chart.Draw(
                name,
                title,
                caption + note,
                Plots.Model(
                    AxisFor(TitleOf(sweep.Axes[0]), points.ConvertAll(point => point.X)),
                    AxisFor(unit, [.. first.Concat(second).Select(point => point.Y)]),
                    Plots.Line(
                        "Equilibrium",
                        first,
                        Plots.Blue,
                        LineStyle.Solid,
                        isSparse ? MarkerType.Circle : MarkerType.None),
                    Plots.Line(
                        sweep.IsOfTable ? null : "Best fixed threshold",
                        second,
                        Plots.Orange,
                        LineStyle.Dash,
                        isSparse ? MarkerType.Square : MarkerType.None)));
        }

        List<DataPoint> Of(Func<SweepRow<T>, T> measure) =>
            points.ConvertAll(point => new DataPoint(point.X, Arithmetic<T>.ToDouble(measure(point.Row))));
    }
}

/// <summary>The map, and where on its picture each of the sweep's rows lies.</summary>
internal sealed record FormMap(Chart Chart, Func<int, ScreenPoint> PlaceOf);
