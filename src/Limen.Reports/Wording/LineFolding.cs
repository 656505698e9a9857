namespace Limen.Reports.Wording;

internal static class LineFolding
{
    /// <summary>
    /// Breaks text at spaces. A flag stays with its value, and a word longer than the width stays whole.
    /// </summary>
    public static List<string> Fold(string text, int width)
    {
        var lines = new List<string>();
        var words = text.Split(' ');
        for (var index = 0; index < words.Length; index++)
        {
            var word = words[index];
            var isFlag = word.StartsWith("--", StringComparison.Ordinal) && char.IsAsciiLetter(word[^1]);
            if (isFlag && index + 1 < words.Length)
            {
                index++;
                word += " " + words[index];
            }

            if (lines.Count > 0 && lines[^1].Length + 1 + word.Length <= width)
                lines[^1] += " " + word;
            else
                lines.Add(word);
        }

        return lines;
    }
}
