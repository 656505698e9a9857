using System.Buffers;
using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Formats;

/// <summary><c>key=value key="quoted value"</c>, as Go programs and Heroku's router write it.</summary>
internal sealed class LogfmtFormat() : LogFormat("logfmt")
{
    public override bool GuessesRoles => true;

    public override bool Mixes => false;

    public override EntryParser CreateParser(Sample sample, FieldSet fields) => new Parser(fields);

    public override Roles ChooseRoles(Sample sample, IReadOnlyList<FieldSample> fields, PolicyInput given) =>
        UsualNames.Choose(fields, given);

    private sealed class Parser(FieldSet fields) : EntryParser
    {
        private static readonly Outcome NotPairs = Outcome.Skip("the line is not a list of key=value pairs");
        private static readonly SearchValues<byte> KeyEnds = SearchValues.Create(" =\"{[,;\t"u8);

        public override Outcome Parse(ReadOnlySpan<byte> line, Entry entry)
        {
            var pairs = 0;
            for (var cursor = new ByteCursor(line.TrimStart((byte)' ')); !cursor.IsAtEnd; cursor.SkipSpaces())
            {
                var key = cursor.Rest.IndexOfAny(KeyEnds) is >= 0 and var end ? cursor.Rest[..end] : cursor.Rest;
                cursor.Position += key.Length;
                if (!key.IsEmpty && cursor.Take('='))
                {
                    if (!ReadValue(ref cursor, fields.SlotOf(key), entry))
                        return Outcome.CutOff;
                    pairs++;
                }
                else if (pairs == 0)
                {
                    return Outcome.Foreign(line, NotPairs);
                }
                else
                {
                    cursor.Word();
                }
            }

            return pairs > 1 ? Outcome.Event : Outcome.Foreign(line, NotPairs);
        }

        /// <summary>Returns false if the value may be cut off.</summary>
        private static bool ReadValue(scoped ref ByteCursor cursor, int slot, Entry entry)
        {
            if (!cursor.Take('"'))
            {
                entry.Set(slot, cursor.Word());
                return !(cursor.IsAtEnd && entry.MayBeCut && slot != FieldSet.Unwanted);
            }

            var value = entry.Reserve(cursor.Rest.Length);
            var length = 0;
            for (; !cursor.Take('"'); cursor.Position++)
            {
                if (cursor.IsAtEnd)
                    return false;
                if (cursor.Peek() == '\\' && cursor.Peek(1) is (byte)'"' or (byte)'\\')
                    cursor.Position++;
                value[length++] = cursor.Peek();
            }

            if (slot != FieldSet.Unwanted)
                entry.Commit(slot, length);
            return true;
        }
    }
}
