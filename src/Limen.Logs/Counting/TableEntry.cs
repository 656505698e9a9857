namespace Limen.Logs.Counting;

/// <summary>An observation's key and count, in 32 bytes. A source that is text has its number in Low.</summary>
internal record struct TableEntry(ulong High, ulong Low, long WindowAndKind)
{
    /// <summary>The mask under which entries are equal if their source and window are.</summary>
    public const long BySourceAndWindow = -1;

    /// <summary>The mask under which entries are equal if their source is.</summary>
    public const long BySource = TextBit;

    private const long TextBit = 1;

    public long Hits { get; set; }

    public readonly long WindowStart => WindowAndKind >> 1;

    public readonly bool IsAddress => (WindowAndKind & TextBit) == 0;

    public readonly bool HasKeyOf(in TableEntry other) =>
        Low == other.Low && High == other.High && WindowAndKind == other.WindowAndKind;

    public static TableEntry ForAddress(ulong high, ulong low, long windowStart) => new(high, low, windowStart << 1);

    public static TableEntry ForText(int number, long windowStart) =>
        new(0, (ulong)number, (windowStart << 1) | TextBit);
}
