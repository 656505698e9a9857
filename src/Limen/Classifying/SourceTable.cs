namespace Limen;

/// <summary>
/// Values by source, by open addressing. A Dictionary waits for main memory twice in a lookup, and this once, which is
/// most of a decision's time among many sources.
/// </summary>
internal sealed class SourceTable<T>
    where T : struct
{
    private const int FewestSlots = 4;

    private Slot[] slots = new Slot[FewestSlots];
    private uint shuffle = 1;

    public int Count { get; private set; }

    public IEnumerable<(SourceKey Source, T Value)> Entries
    {
        get
        {
            var held = slots;
            for (var place = 0; place < held.Length; place++)
            {
                if (!held[place].Source.IsDefault)
                    yield return (held[place].Source, held[place].Value);
            }
        }
    }

    /// <summary>The default value for a source that is not there.</summary>
    public T Find(in SourceKey source) => SlotOf(source).Value;

    public ref T FindOrAdd(in SourceKey source, out bool isNew)
    {
        // At most three quarters are in use.
        if (Count >= slots.Length - (slots.Length / 4))
            Rebuild(slots.Length + (slots.Length / 2), keeps: static _ => true);

        ref var slot = ref SlotOf(source);
        isNew = slot.Source.IsDefault;
        if (isNew)
        {
            slot.Source = source;
            Count++;
        }

        return ref slot.Value;
    }

    public void ChangeEach(Func<T, T> change)
    {
        foreach (ref var slot in slots.AsSpan())
        {
            if (!slot.Source.IsDefault)
                slot.Value = change(slot.Value);
        }
    }

    /// <summary>Asks about each value once, and returns how many were removed.</summary>
    public int RemoveWhere(Func<T, bool> isUnwanted)
    {
        // Removal in the slots' order would leave the rest crowded at one end.
        shuffle *= 0x9e3779b5;
        var before = Count;
        Rebuild(Math.Clamp(2 * Count, FewestSlots, slots.Length), keeps: value => !isUnwanted(value));
        return before - Count;
    }

    /// <summary>The source's slot, or the empty one that it would take.</summary>
    private ref Slot SlotOf(in SourceKey source)
    {
        var hash = (uint)source.GetHashCode() * shuffle;
        var place = (int)((hash * (ulong)slots.Length) >> 32);
        while (!slots[place].Source.Equals(source) && !slots[place].Source.IsDefault)
            place = place + 1 == slots.Length ? 0 : place + 1;
        return ref slots[place];
    }

    private void Rebuild(int length, Func<T, bool> keeps)
    {
        var old = slots;
        slots = new Slot[length];
        Count = 0;
        foreach (ref var slot in old.AsSpan())
        {
            if (slot.Source.IsDefault || !keeps(slot.Value))
                continue;
            SlotOf(slot.Source) = slot;
            Count++;
        }
    }

    private struct Slot
    {
        public SourceKey Source;
        public T Value;
    }
}
