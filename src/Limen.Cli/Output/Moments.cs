using System.Globalization;
using static Limen.Reports.Wording.Figures;

namespace Limen.Cli.Output;

/// <summary>The times in a service's answers, as spans from now.</summary>
internal static class Moments
{
    public static string Left(this TimeProvider clock, string time) => Span(Parse(time) - clock.GetUtcNow());

    public static string Ago(this TimeProvider clock, string time) => $"{Span(clock.GetUtcNow() - Parse(time))} ago";

    private static DateTimeOffset Parse(string time) => DateTimeOffset.Parse(time, CultureInfo.InvariantCulture);
}
