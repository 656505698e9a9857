using System.CommandLine;
using Limen.Logs.Values;
using Limen.Reports.Wording;

namespace Limen.Cli.Options;

/// <summary>
/// Declares flags as text and reads them here, so that every error names the flag, the value and what would do.
/// </summary>
internal static class Flag
{
    public static Option<string> Text(string name, string placeholder, string description) =>
        new(name) { HelpName = placeholder, Description = description };

    public static Option<string> Choice(string name, string description, params string[] choices)
    {
        var option = Text(name, string.Join('|', choices), description);
        option.CompletionSources.Add(choices);
        return option;
    }

    public static Option<string[]> Repeated(string name, string placeholder, string description) =>
        new(name) { HelpName = placeholder, Description = description };

    public static Option<bool> Switch(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    public static Option<bool> Json() => Switch("--json", "Print one JSON document and nothing else.");

    public static bool Has(this ParseResult parsed, Option option) => parsed.GetResult(option) is { Implicit: false };

    public static Rational Number(string flag, string text) =>
        Rational.Read(text, out var number) is { } fault
            ? throw new InputException($"{flag} '{SafeText.Shortened(text, 40)}': {fault}.")
            : number;

    public static Rational? Number(this ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is { } text ? Number(option.Name, text) : (Rational?)null;

    public static long Whole(string flag, Rational number, long least, long most) =>
        number.Denominator.IsOne && number >= least && number <= most
            ? (long)number.Numerator
            : throw new InputException(
                $"{flag} must be a whole number from {least} to {(most > 9999 ? Figures.Count(most) : most)}, "
                    + $"not {Shown(number)}.");

    public static long? Whole(this ParseResult parsed, Option<string> option, long least, long most) =>
        parsed.Number(option) is { } number ? Whole(option.Name, number, least, most) : null;

    public static long? Seconds(this ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is { } text ? Durations.Seconds(option.Name, text) : null;

    public static string Shown(Rational number) =>
        number.Denominator.IsOne && number.Numerator.GetBitLength() < 64
            ? number.ToString()
            : Figures.Number((double)number, 12);
}
