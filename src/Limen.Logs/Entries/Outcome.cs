namespace Limen.Logs.Entries;

internal enum LineKind : byte
{
    /// <summary>It belongs in the file and is no event: a header, or another message of the same program.</summary>
    Other,
    Event,

    /// <summary>It has none of the format's marks, like what a program prints as it starts.</summary>
    Unmatched,
    Unreadable,

    /// <summary>It can be read in two ways, or its sender may be an impostor, so nobody is blamed for it.</summary>
    Doubtful,
}

/// <summary>What a line turned out to be and, if it is skipped, why.</summary>
/// <remarks>A class, since each layer of a parser returns one, and copying a struct there is slow.</remarks>
internal sealed record Outcome(LineKind Kind, string? Fault = null)
{
    public static Outcome Event { get; } = new(LineKind.Event);

    public static Outcome Other { get; } = new(LineKind.Other);

    public static Outcome Unmatched { get; } = new(LineKind.Unmatched);

    public static Outcome CutOff { get; } = Skip("the line is cut off");

    public static Outcome TooLong { get; } = Skip("the line is longer than 1 MiB");

    public static Outcome TwoSources { get; } = Doubt("the line can be read as naming either of two sources");

    public bool IsEvent => Kind == LineKind.Event;

    public static Outcome Skip(string fault) => new(LineKind.Unreadable, fault);

    public static Outcome Doubt(string fault) => new(LineKind.Doubtful, fault);

    /// <summary>
    /// For a line with none of the format's marks. Words are some program's message, but a lone scrap is damage.
    /// </summary>
    public static Outcome Foreign(ReadOnlySpan<byte> line, Outcome ifScrap) =>
        line.Trim((byte)' ').Contains((byte)' ') ? Unmatched : ifScrap;
}
