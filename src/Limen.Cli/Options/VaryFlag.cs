using System.Numerics;
using Limen.Analysis.Research;
using Limen.Logs.Values;
using Limen.Reports.Wording;

namespace Limen.Cli.Options;

/// <summary>
/// Reads <c>--vary FLAG=FROM:TO:STEP</c> and <c>--vary FLAG=A,B,C</c>. Steps are exact, so 0.1:0.3:0.1 ends on 0.3.
/// </summary>
internal static class VaryFlag
{
    public const int MostGames = 1_000_000;

    public static List<SweepAxis> Read(string[] texts, GameValues fixedValues)
    {
        if (texts.Length is not (1 or 2))
        {
            throw new InputException(
                "Give --vary once or twice, as in --vary spy-prior=0.1:0.9:0.1 or --vary detection-cost=5,10,20.");
        }

        var ranges = Array.ConvertAll(texts, Parse);
        var games = ranges.Aggregate(BigInteger.One, (product, range) => product * range.Count);
        if (games > MostGames)
        {
            throw new InputException(
                $"--vary asks for {Figures.Number((double)games)} games, over the limit of {Figures.Count(MostGames)}. "
                    + "Use a larger step.");
        }

        foreach (var (flag, _, _) in ranges)
        {
            var isAlsoSet = fixedValues[flag] is not null;
            var isVariedTwice = ranges.Count(range => range.Flag == flag) > 1;
            if (isAlsoSet || isVariedTwice)
                throw new InputException($"{flag} is given twice. Either set it or vary it, once.");
        }

        return
        [
            .. ranges.Select(range =>
            {
                var values = Enumerable.Range(0, (int)range.Count).Select(range.ValueAt).ToList();
                values.ForEach(value => GameValues.Check(range.Flag, value));
                return new SweepAxis(range.Flag[2..], values);
            }),
        ];
    }

    private static (string Flag, BigInteger Count, Func<int, Rational> ValueAt) Parse(string text)
    {
        var parts = text.Split('=', 2);
        var flag = "--" + parts[0].TrimStart('-');
        if (parts.Length < 2 || !GameValues.NumberFlags.Contains(flag))
        {
            throw new InputException(
                $"--vary '{text}': write FLAG=FROM:TO:STEP or FLAG=A,B,C, "
                    + $"where FLAG is one of {string.Join(", ", GameValues.NumberFlags.Select(known => known[2..]))}.");
        }

        var isRange = parts[1].Contains(':', StringComparison.Ordinal);
        var numbers = Array.ConvertAll(parts[1].Split(isRange ? ':' : ','), number =>
            Flag.Number($"--vary {flag[2..]}", number));
        if (!isRange)
            return (flag, numbers.Length, index => numbers[index]);
        if (numbers is not [var from, var to, var step] || step == 0 || (to - from) / step < 0)
        {
            throw new InputException(
                $"--vary '{text}': a range is FROM:TO:STEP, with a step that leads from FROM towards TO.");
        }

        var steps = (to - from) / step;
        return (flag, (steps.Numerator / steps.Denominator) + 1, index => from + (step * index));
    }
}
