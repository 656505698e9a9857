using System.Runtime.CompilerServices;

namespace Limen.Logs.Records;

/// <summary>The wanted fields of one line. One instance is reused for every line, so nothing is allocated.</summary>
internal sealed class Record
{
    private (int Start, int Length, long Line)[] slots = new (int, int, long)[8];
    private byte[] bytes = new byte[512];
    private int used;
    private int contradictedSlots;
    private long line = 1;

    /// <summary>Whether the file ends in this line with no line break, so that it may be cut off.</summary>
    public bool MayBeCut { get; set; }

    /// <summary>How many hits the line stands for if it passes the hit tests.</summary>
    public int Hits { get; set; }

    public LoginStep Step { get; set; }

    public LoginResult Result { get; set; }

    /// <summary>Whether it is a login for which no password was tested.</summary>
    public bool IsByKey { get; set; }

    public NamedHits Named { get; set; }

    /// <summary>Whether fail2ban's stock filter takes the line for a failure.</summary>
    public bool IsFail2banFailure { get; set; }

    /// <summary>A parser that sets this sets it for every event.</summary>
    public uint TextHash { get; set; }

    public Sender Sender { get; set; }

    public Connection Connection { get; set; }

    public ReadOnlySpan<byte> this[int slot]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Has(slot) ? bytes.AsSpan(slots[slot].Start, slots[slot].Length) : default;
    }

    public void Reset(bool mayBeCut = false)
    {
        line++;
        used = 0;
        contradictedSlots = 0;
        MayBeCut = mayBeCut;
        Hits = 1;
        Step = LoginStep.None;
        Result = LoginResult.Failure;
        IsByKey = false;
        Named = NamedHits.All;
        IsFail2banFailure = true;
    }

    /// <summary>
    /// Whether the line gave one of these fields two different values. It is tracked for the first 32 slots.
    /// </summary>
    public bool Contradicts(int[] candidates) =>
        contradictedSlots != 0 && IsContradicted(candidates);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Has(int slot) => (uint)slot < (uint)slots.Length && slots[slot].Line == line;

    /// <summary>Whether any line so far had this field.</summary>
    public bool EverHad(int slot) => slot < slots.Length && slots[slot].Line != 0;

    /// <summary>The first of these fields that the line has.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> FirstOf(int[] candidates)
    {
        foreach (var slot in candidates)
        {
            if (Has(slot))
                return this[slot];
        }

        return default;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int slot, ReadOnlySpan<byte> value)
    {
        if (slot == FieldSet.Unwanted)
            return;
        value.CopyTo(Reserve(value.Length));
        Commit(slot, value.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetIfAbsent(int slot, ReadOnlySpan<byte> value)
    {
        if (slot != FieldSet.Unwanted && !Has(slot))
            Set(slot, value);
    }

    /// <summary>Room in which a parser can unescape a value; <see cref="Commit"/> then keeps it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> Reserve(int length)
    {
        if (bytes.Length - used < length)
            Array.Resize(ref bytes, 2 * (used + length));
        return bytes.AsSpan(used, length);
    }

    public void Commit(int slot, int length)
    {
        if (slot >= slots.Length)
            Array.Resize(ref slots, 2 * slot);
        if (slots[slot].Line == line && slot < 32 && !this[slot].SequenceEqual(bytes.AsSpan(used, length)))
            contradictedSlots |= 1 << slot;
        slots[slot] = (used, length, line);
        used += length;
    }

    private bool IsContradicted(int[] candidates) =>
        Array.Exists(candidates, slot => slot < 32 && (contradictedSlots & (1 << slot)) != 0);
}
