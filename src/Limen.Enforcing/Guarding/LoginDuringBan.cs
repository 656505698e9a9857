using Limen.Reports.Wording;

namespace Limen.Enforcing.Guarding;

/// <summary>A login that a ban should have stopped. The time is in Unix seconds.</summary>
internal readonly record struct LoginDuringBan(long Time, string Source)
{
    public string Warning =>
        $"{SafeText.Shortened(Source, 60)} logged in at {Figures.Time(Time)} during its ban, which that ends. "
        + "Either bans were not in force then, or this is a guess that came right.";
}
