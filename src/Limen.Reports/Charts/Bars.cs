using OxyPlot;

namespace Limen.Reports.Charts;

/// <summary>A strategy, reduced to the bars that a page's script draws.</summary>
/// <param name="First">The first bar's first value.</param>
/// <param name="Width">How many values one bar stands for.</param>
/// <param name="Heights">The strategy.</param>
/// <param name="Ordinary">What ordinary sources do, for the same bars.</param>
/// <param name="Remark">How to read them.</param>
internal sealed record Bars(
    int First,
    int Width,
    IReadOnlyList<DataPoint> Heights,
    IReadOnlyList<DataPoint>? Ordinary,
    string Remark);
