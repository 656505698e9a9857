using System.Buffers;
using Limen.Logs.Inputs;
using Limen.Logs.Records;
using Limen.Logs.Values;

namespace Limen.Logs.Counting;

/// <summary>Reads a file that a person or a spreadsheet wrote, in any usual encoding. Every fault names the file.</summary>
internal static class TextFile
{
    private static readonly SearchValues<byte> Filler = SearchValues.Create(",;|\t \""u8);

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
                throw new InputException($"line {number + 1}: {Outcome.TooLong.Fault}.");
            var lines = new List<(long, byte[])>();
            for (var scanner = new RecordScanner(chunk.Bytes); scanner.Next();)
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
