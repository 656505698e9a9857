using System.Runtime.CompilerServices;
using System.Text;
using Limen.Logs.Values;

namespace Limen.Logs.Entries;

/// <summary>
/// The fields that a read needs, each with a slot, so that parsers skip all others. Names ignore ASCII case.
/// A discovering set gives a slot to every name that it is asked about.
/// </summary>
internal sealed class FieldSet(bool discovers = false)
{
    public const int Unwanted = -1;

    private const int MostDiscovered = 1000;

    private byte[][] names = [];

    public int Count => names.Length;

    /// <summary>Whether a parser is to give the lines of <see cref="LoginStep.Remark"/>.</summary>
    public bool WantsRemarks { get; init; }

    /// <summary>The slots are numbered in this order.</summary>
    public static FieldSet Of(params string[] names)
    {
        var fields = new FieldSet();
        Array.ForEach(names, name => fields.Add(name));
        return fields;
    }

    public string NameOf(int slot) => Utf8Text.Decode(names[slot]);

    public int Add(string name) =>
        SlotOf(name) is var slot && slot != Unwanted ? slot : Append(Encoding.UTF8.GetBytes(name));

    public int SlotOf(string name) => SlotOf(Encoding.UTF8.GetBytes(name));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SlotOf(ReadOnlySpan<byte> name)
    {
        var known = names;
        for (var slot = 0; slot < known.Length; slot++)
        {
            if (known[slot].Length == name.Length && Same(known[slot], name))
                return slot;
        }

        return discovers && Count < MostDiscovered && !name.IsEmpty ? Append(name.ToArray()) : Unwanted;
    }

    /// <summary>Whether any wanted name starts with this path and a dot.</summary>
    public bool WantsBelow(ReadOnlySpan<byte> path)
    {
        foreach (var name in names)
        {
            if (name.Length > path.Length && name[path.Length] == '.' && Same(name.AsSpan(0, path.Length), path))
                return true;
        }

        return discovers;
    }

    private static bool Same(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right) =>
        left.SequenceEqual(right) || Ascii.EqualsIgnoreCase(left, right);

    private int Append(byte[] name)
    {
        names = [.. names, name];
        return Count - 1;
    }
}
