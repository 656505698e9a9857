using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Limen.Logs.Entries;

/// <summary>The wanted fields of one line. One instance is reused for every line, so nothing is allocated.</summary>
internal sealed class Entry
{
    private Slot[] slots = new Slot[8];
    private byte[] bytes = new byte[512];
    private int used;
    private int contradictedSlots;
    private long line = 1;

    /// <summary>
    /// The buffer that the lines lie in, if it stays as it is while their fields are in use. Those are then not copied.
    /// </summary>
    public byte[] Lines { get; set; } = [];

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
        get => Has(slot) ? TextOf(slots[slot]) : default;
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
                return TextOf(slots[slot]);
        }

        return default;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int slot, ReadOnlySpan<byte> value)
    {
        if (slot == FieldSet.Unwanted)
            return;

        var isFirstValue = slot < slots.Length && slots[slot].Line != line;
        var start = Unsafe.ByteOffset(
            ref MemoryMarshal.GetArrayDataReference(Lines),
            ref MemoryMarshal.GetReference(value));
        if (isFirstValue && (nuint)start < (nuint)Lines.Length)
            slots[slot] = new Slot((int)start, value.Length, line, IsCopy: false);
        else
            Copy(slot, value);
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
        slots[slot] = new Slot(used, length, line, IsCopy: true);
        used += length;
    }

    private void Copy(int slot, ReadOnlySpan<byte> value)
    {
        value.CopyTo(Reserve(value.Length));
        Commit(slot, value.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> TextOf(in Slot slot) => new(slot.IsCopy ? bytes : Lines, slot.Start, slot.Length);

    private bool IsContradicted(int[] candidates) =>
        Array.Exists(candidates, slot => slot < 32 && (contradictedSlots & (1 << slot)) != 0);

    /// <summary>Where a field's value is, and which line gave it.</summary>
    private readonly record struct Slot(int Start, int Length, long Line, bool IsCopy);
}
