namespace Limen;

/// <summary>Finds the name of a setting that was probably meant.</summary>
internal static class Misspellings
{
    /// <summary>The one that takes the fewest changes of a letter.</summary>
    public static string Nearest(string wrong, IEnumerable<string> names) =>
        names.MinBy(name => Distance(wrong.ToLowerInvariant().Replace('_', '-'), name.ToLowerInvariant()))!;

    public static int Distance(string one, string other)
    {
        var row = Enumerable.Range(0, other.Length + 1).ToArray();
        foreach (var letter in one)
        {
            var above = row.ToArray();
            row[0]++;
            for (var index = 1; index < row.Length; index++)
            {
                var replacing = above[index - 1] + (letter == other[index - 1] ? 0 : 1);
                row[index] = Math.Min(replacing, 1 + Math.Min(above[index], row[index - 1]));
            }
        }

        return row[^1];
    }
}
