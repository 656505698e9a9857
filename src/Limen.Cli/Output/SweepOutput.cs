using System.Globalization;
using System.Numerics;
using Limen.Analysis.Research;
using Limen.Cli.Host;
using Limen.Reports.Wording;

namespace Limen.Cli.Output;

/// <summary>The table that <c>sweep</c> writes.</summary>
internal static class SweepOutput
{
    public static void WriteCsv<T>(TextWriter csv, SweepResult<T> sweep)
        where T : struct, INumber<T>
    {
        const string OfTable = "falseAlarmWeight,spyGain,falseAlarmRate,detectionRate,defendability";
        const string OfSlots = "falseAlarmWeight,form,s,spyGain,falseAlarmRate,detectionRate,defendability"
            + ",fixedThreshold,fixedSpyGain,fixedFalseAlarmRate,fixedDefendability";
        csv.WriteLine($"{string.Join(',', sweep.Axes.Select(ColumnOf))},{(sweep.IsOfTable ? OfTable : OfSlots)}");
        foreach (var (index, row) in sweep.Rows.Index())
        {
            for (var axis = 0; axis < sweep.Axes.Count; axis++)
                csv.Write(Cell(Arithmetic<T>.From(sweep.ValueAt(index, axis))) + ",");
            var outcome =
                $"{Cell(row.SpyGain)},{Cell(row.FalseAlarmRate)},{Cell(row.DetectionRate)},{Cell(row.Defendability)}";
            csv.WriteLine(row.Fixed is not { } single
                ? $"{Cell(row.FalseAlarmWeight)},{outcome}"
                : $"{Cell(row.FalseAlarmWeight)},{row.Form.Name()},{row.S},{outcome},{single.Threshold},"
                    + $"{Cell(single.SpyGain)},{Cell(single.FalseAlarmRate)},{Cell(single.Defendability)}");
        }

        static string Cell(T number) => (number + T.Zero).ToString(null, CultureInfo.InvariantCulture);
    }

    public static void ShowSummary<T>(Terminal terminal, SweepResult<T> sweep)
        where T : struct, INumber<T>
    {
        var words = new SweepWording<T>(sweep);
        var screen = new Screen(terminal).Paragraph(words.Games + words.Forms).Line().Table(words.Outcomes);
        if (words.WorthOfRandomness is { } worth)
            screen.Line().Paragraph(worth);
        screen.Line().Paragraph("Add --out FILE for the whole table as CSV, or --report FILE for a page to explore.");
    }

    public static void WriteJson<T>(Stream stream, SweepResult<T> sweep)
        where T : struct, INumber<T> => Json.Write(stream, writer => writer.Objects(null, sweep.Rows.Index(), game =>
            {
                foreach (var (number, axis) in sweep.Axes.Index())
                {
                    if (axis.Flag is "slots" or "free-hits")
                        writer.WriteNumber(ColumnOf(axis), (int)sweep.ValueAt(game.Index, number).Numerator);
                    else
                        writer.Value(ColumnOf(axis), Arithmetic<T>.From(sweep.ValueAt(game.Index, number)));
                }

                writer.Value("falseAlarmWeight", game.Item.FalseAlarmWeight);
                writer.Outcome(game.Item);
            }));

    private static string ColumnOf(SweepAxis axis) =>
        axis.Flag switch
        {
            // The achieved rate has the flag's own name.
            "false-alarm-rate" => "budget",
            _ => string.Concat(
                axis.Flag.Split('-')
                    .Select((word, index) => index == 0 ? word : char.ToUpperInvariant(word[0]) + word[1..])),
        };
}
