using System.Globalization;
using Limen.Reports.Wording;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Limen.Reports.Charts;

/// <summary>The look that all charts share. Series differ in dash or marker as well as in colour.</summary>
internal static class Plots
{
    public const int MostPoints = 300;

    public static readonly OxyColor Blue = OxyColor.Parse("#0b62a4");
    public static readonly OxyColor Orange = OxyColor.Parse("#c4560a");
    public static readonly OxyColor Grey = OxyColor.Parse("#8794a1");
    public static readonly OxyColor Ink = OxyColor.Parse("#1c2530");

    public static PlotModel Model(Axis x, Axis y, params IEnumerable<Series> series)
    {
        var model = new PlotModel
        {
            Culture = CultureInfo.InvariantCulture,
            Background = OxyColors.White,
            TextColor = Ink,
            DefaultFontSize = 14,
            PlotAreaBorderColor = Grey,
            PlotAreaBorderThickness = new(1, 0, 0, 1),
            Padding = new(6, 6, 18, 6),
        };
        x.Position = AxisPosition.Bottom;
        y.Position = AxisPosition.Left;
        y.MajorGridlineStyle = LineStyle.Solid;
        y.IntervalLength = 32;
        model.Axes.Add(x);
        model.Axes.Add(y);
        model.Legends.Add(
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.TopLeft,
                LegendOrientation = LegendOrientation.Horizontal,
                LegendFontSize = 14,
                LegendSymbolLength = 22,
                LegendItemSpacing = 12,
                LegendPadding = 2,
            });
        foreach (var one in series)
            model.Series.Add(one);
        return model;
    }

    public static Axis Linear(string title, double low, double high, bool isWhole = false)
    {
        var pad = high > low ? 0 : Math.Max(1, Math.Abs(low) / 10);
        var axis = Styled(
            new LinearAxis
            {
                Minimum = low - pad,
                Maximum = high + pad,
                MinimumMajorStep = isWhole ? 1 : 0,
            },
            title);

        // Enough digits that neighbouring ticks never read the same.
        axis.LabelFormatter = value => Math.Abs(value) < axis.ActualMajorStep / 1000 ? "0" : Figures.Number(value, 8);
        return axis;
    }

    /// <summary>A linear axis with a little room around the values.</summary>
    public static Axis Around(string title, IEnumerable<double> values)
    {
        var low = values.Min();
        var high = values.Max();
        var room = RoomAround(low, high);
        return Linear(title, low - room, high + room);
    }

    public static Axis Log(string title, double low, double high, bool isWhole = false) =>
        Styled(
            new RoundLogAxis
            {
                IsWhole = isWhole,
                Minimum = low,
                Maximum = Math.Max(high, 3 * low),
                LabelFormatter = value => Figures.Number(value),
            },
            title.EndsWith(')') ? $"{title[..^1]}, log scale)" : $"{title} (log scale)");

    public static LineSeries Line(
        string? title,
        IEnumerable<DataPoint> points,
        OxyColor colour,
        LineStyle dash = LineStyle.Solid,
        MarkerType marker = MarkerType.None)
    {
        var line = new LineSeries
        {
            Title = title,
            Color = colour,
            LineStyle = dash,
            StrokeThickness = 2.2,
            MarkerType = marker,
            MarkerFill = colour,
            MarkerSize = 3.2,
            MinimumSegmentLength = 0.5,
        };
        line.Dashes = dash == LineStyle.Dash ? [3, 1.8] : null;
        line.Points.AddRange(points);
        return line;
    }

    /// <summary>A line that is level for half a unit on each side of each point.</summary>
    public static LineSeries Steps(string title, IEnumerable<DataPoint> points, OxyColor colour) =>
        Line(
            title,
            points.SelectMany(point => new DataPoint[] { new(point.X - 0.5, point.Y), new(point.X + 0.5, point.Y) }),
            colour);

    public static LineSeries Marks(
        string? title,
        IEnumerable<DataPoint> points,
        OxyColor colour,
        MarkerType marker,
        double size,
        bool isHollow = false)
    {
        var marks = Line(title, points, colour, LineStyle.None, marker);
        marks.MarkerSize = size;
        marks.MarkerStroke = colour;
        marks.MarkerStrokeThickness = 1.4;
        marks.MarkerFill = isHollow ? OxyColors.White : colour;
        marks.StrokeThickness = 0;
        return marks;
    }

    public static RectangleBarSeries Bars(string? title, IEnumerable<RectangleBarItem> bars, OxyColor colour)
    {
        var series = new RectangleBarSeries
        {
            Title = title,
            FillColor = colour,
            StrokeThickness = 0,
            LabelFormatString = null,
        };
        foreach (var bar in bars)
            series.Items.Add(bar);
        return series;
    }

    /// <summary>Evenly spaced items, with the first and the last, so that a page's size does not grow with N.</summary>
    public static List<T> Thin<T>(IReadOnlyList<T> items, int most = MostPoints) =>
        items.Count <= most
            ? [.. items]
            : [.. Enumerable.Range(0, most).Select(step => items[(int)((long)step * (items.Count - 1) / (most - 1))])];

    private static double RoomAround(double low, double high)
    {
        var span = high - low;
        var valuesDiffer = span > 1e-9 * Math.Abs(high);
        if (valuesDiffer)
            return span / 16;
        return high == 0 ? 1 : Math.Abs(high) / 10;
    }

    private static Axis Styled(Axis axis, string title)
    {
        axis.Title = title;
        axis.TicklineColor = Grey;
        axis.MinorTickSize = 0;
        axis.MajorTickSize = 4;
        axis.AxisTitleDistance = 8;
        axis.MajorGridlineColor = OxyColor.Parse("#e6eaee");
        axis.ClipTitle = false;
        return axis;
    }

    /// <summary>
    /// Ticks at 1, 2 and 5 over a short range and at powers of ten over a long one. OxyPlot's own can leave a single
    /// label.
    /// </summary>
    private sealed class RoundLogAxis : LogarithmicAxis
    {
        public bool IsWhole { get; init; }

        public override void GetTickValues(
            out IList<double> majorLabelValues,
            out IList<double> majorTickValues,
            out IList<double> minorTickValues)
        {
            var first = (int)Math.Floor(Math.Log10(Minimum));
            var last = (int)Math.Ceiling(Math.Log10(Maximum));
            double[] leads = Math.Log10(Maximum / Minimum) <= 2.6 ? [1, 2, 5] : [1];
            var stride = 1 + ((last - first) / 8);
            majorLabelValues = majorTickValues = [
                .. Enumerable
                    .Range(first, last - first + 1)
                    .Where(power => power % stride == 0)
                    .SelectMany(power => leads.Select(lead => lead * Math.Pow(10, power)))
                    .Where(tick => tick >= Minimum && tick <= Maximum && !(IsWhole && tick < 1)),
            ];
            minorTickValues = [];
        }
    }
}
