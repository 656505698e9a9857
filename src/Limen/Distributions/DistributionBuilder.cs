using System.Numerics;
using System.Runtime.CompilerServices;

namespace Limen;

/// <summary>Collects a strategy in ascending order. It joins a repeated value and drops what is not positive.</summary>
internal sealed class DistributionBuilder<T>(int capacity)
    where T : struct, INumber<T>
{
    private readonly int[] values = GC.AllocateUninitializedArray<int>(capacity);
    private readonly T[] probabilities = GC.AllocateUninitializedArray<T>(capacity);
    private int count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int value, T probability)
    {
        if (probability <= T.Zero)
            return;
        if (count > 0 && values[count - 1] == value)
        {
            probabilities[count - 1] += probability;
            return;
        }

        values[count] = value;
        probabilities[count++] = probability;
    }

    public Distribution<T> Build() => new(values, probabilities, count);
}
