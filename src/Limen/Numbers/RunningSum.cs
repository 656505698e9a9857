using System.Numerics;
using System.Runtime.CompilerServices;

namespace Limen;

/// <summary>A sum whose rounding error does not grow with its ten million terms (Kahan's method).</summary>
internal struct RunningSum<T>
    where T : struct, INumber<T>
{
    private T excess;

    public T Value { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T term)
    {
        if (Arithmetic<T>.IsExact)
        {
            Value += term;
            return;
        }

        var corrected = term - excess;
        var next = Value + corrected;
        excess = next - Value - corrected;
        Value = next;
    }
}
