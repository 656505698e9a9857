using System.Buffers;
using Limen.Logs.Entries;
using Limen.Logs.Inputs;
using Limen.Logs.Values;

namespace Limen.Logs.Counting;

/// <summary>
/// Reads a file that a person or a spreadsheet wrote, in any usual encoding. Every fault names the file.
/// </summary>
internal static class TextFile
{
    private static readonly SearchValues<byte> Filler = SearchValues.Create(",;|\t \""u8);

    /// <summary>
    /// In the order to try them. The comma is late, since with another separator it may be a decimal mark.
    /// </summary>
    public static IReadOnlyList<byte> CellSeparators { get; } = [.. ";\t|, "u8];

    public static List<string> Cells(byte[] line, byte separator) =>
        CsvCells.Texts(line, separator).FindAll(cell => separator != ' ' || cell.Length > 0);

    public static string Shown(string cell) => cell[..Math.Min(cell.Length, 40)];

    public static InputException Fault(long line, string fault) => new($"line {line}: {fault}.");

    /// <summary>Hands <paramref name="read"/> the numbered lines that hold more than separators.</summary>
    public static T Read<T>(LogInput input, Func<IEnumerable<(long Number, byte[] Text)>, T> read)
    {
        try
        {
            using var text = Decoding.Open(new PeekStream(input.Open())).Text;
            return read(Lines(text));
        }
        catch (InputException fault)
        {
            throw InputException.In(input.Name, fault);
        }
        catch (Exception fault) when (InputException.IsFileFault(fault))
        {
            throw InputException.Unreadable(input.Name, fault);
        }
    }

    private static IEnumerable<(long Number, byte[] Text)> Lines(Stream text)
    {
        var reader = new ChunkReader(text, 1 << 16);
        var chunk = new Block();
        var number = 0L;
        while (reader.Read(chunk, null))
        {
            if (chunk.LongLinesBefore > 0)
                throw Fault(number + 1, Outcome.TooLong.Fault!);
            var lines = new List<(long, byte[])>();
            for (var scanner = new EntryScanner(chunk.Bytes); scanner.Next();)
            {
                number++;
                if (scanner.Current.ContainsAnyExcept(Filler))
                    lines.Add((number, scanner.Current.ToArray()));
            }

            foreach (var line in lines)
                yield return line;
        }
    }
}
