namespace Limen.Reports.Wording;

/// <summary>A finding in words, as every reader gets it. Its names are those of the JSON.</summary>
/// <param name="Kind">One of <see cref="Kinds"/>, or <see cref="Digest"/> or <see cref="Test"/>.</param>
/// <param name="Time">RFC 3339, in UTC.</param>
/// <param name="Service">Null for a log that is no service's.</param>
/// <param name="Account">As the log spells it.</param>
/// <param name="Sources">The addresses.</param>
/// <param name="Hits">The failures behind it.</param>
/// <param name="Text">Two or three sentences.</param>
internal sealed record Notice(
    string Kind,
    string Time,
    string? Service,
    string? Account,
    IReadOnlyList<string> Sources,
    long Hits,
    string Text)
{
    public const string Digest = "digest";
    public const string Test = "test";

    /// <summary>In the order of <see cref="FindingKind"/>.</summary>
    public static IReadOnlyList<string> Kinds { get; } =
        ["break-in", "got-in", "fault", "targeted", "locked-out", "exposed"];

    public static string NameOf(FindingKind kind) => Kinds[(int)kind];

    /// <summary>One that is about no account and no source.</summary>
    public static Notice Plain(string kind, long time, string? service, string text) =>
        new(kind, Figures.Time(time), service, Account: null, Sources: [], Hits: 0, text);

    /// <summary>0 for the gravest kind.</summary>
    public int Rank() => Kinds.TakeWhile(kind => kind != Kind).Count();
}
