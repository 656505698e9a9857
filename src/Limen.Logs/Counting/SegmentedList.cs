using System.Collections;

namespace Limen.Logs.Counting;

/// <summary>A list that grows without copying, so its peak memory is its size and not three times that.</summary>
internal sealed class SegmentedList<T> : IReadOnlyList<T>
    where T : struct
{
    private const int Shift = 13;
    private const int Mask = (1 << Shift) - 1;

    private T[][] segments = new T[16][];

    public int Count { get; private set; }

    public ref T this[int index] => ref segments[index >> Shift][index & Mask];

    T IReadOnlyList<T>.this[int index] => this[index];

    public IEnumerator<T> GetEnumerator()
    {
        for (var index = 0; index < Count; index++)
            yield return this[index];
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    public void Add(in T item)
    {
        if ((Count & Mask) == 0)
        {
            if (Count >> Shift == segments.Length)
                Array.Resize(ref segments, 2 * segments.Length);
            segments[Count >> Shift] = GC.AllocateUninitializedArray<T>(Mask + 1);
        }

        this[Count++] = item;
    }
}
