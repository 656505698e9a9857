using System.Buffers.Text;
using System.Text;
using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Formats;

/// <summary>Zeek's logs: separated values under a <c>#fields</c> header, or JSON.</summary>
internal sealed class ZeekFormat() : LogFormat("zeek")
{
    public override IReadOnlyDictionary<string, string> Aliases { get; } =
        new Dictionary<string, string> { ["port"] = "id.resp_p" };

    public override double Recognize(Sample sample) =>
        sample.ShareOf(static line => IsHeader(line)) > 0 || sample.HasJsonFields("id.orig_h", "ts")
            ? Fitness.Marked
            : Fitness.None;

    public override EntryParser CreateParser(Sample sample, FieldSet fields) =>
        sample.JsonShare > 0 && sample.ShareOf(static line => IsHeader(line)) == 0
            ? new JsonEntryParser(fields)
            : new Parser(fields);

    public override Roles ChooseRoles(Sample sample, IReadOnlyList<FieldSample> fields, PolicyInput given) =>
        Standard("id.orig_h", "ts", given);

    private static bool IsHeader(ReadOnlySpan<byte> line) =>
        line.Length > 8 && line[7] != ':' && Ascii.EqualsIgnoreCase(line[..7], "#fields"u8);

    private sealed class Parser(FieldSet fields) : DirectiveParser(fields)
    {
        private byte separator;
        private byte[] empty = "(empty)"u8.ToArray();
        private byte[] unset = "-"u8.ToArray();

        protected override Outcome ParseRow(ReadOnlySpan<byte> line, Columns columns, Entry entry)
        {
            Span<int> ends = stackalloc int[columns.Count];
            var found = Separators.Find(line, separator, ends);
            if (found != columns.Count)
                return columns.Mismatch(found);
            foreach (var (column, slot) in columns.Wanted)
            {
                var cell = Separators.Cell(line, ends, column);
                if (cell.SequenceEqual(unset))
                    cell = "-"u8;
                else if (cell.SequenceEqual(empty))
                    cell = [];
                if (cell.Contains((byte)'\\'))
                    entry.Commit(slot, Unescape(cell, entry.Reserve(cell.Length)));
                else
                    entry.Set(slot, cell);
            }

            return Outcome.Event;
        }

        private static int Unescape(ReadOnlySpan<byte> cell, Span<byte> value)
        {
            var length = 0;
            for (var at = 0; at < cell.Length; at++, length++)
            {
                var rest = cell[at..];
                if (rest is [(byte)'\\', (byte)'x', _, _, ..]
                    && Utf8Parser.TryParse(rest[2..4], out value[length], out var used, 'x')
                    && used == 2)
                {
                    at += 3;
                }
                else
                {
                    if (rest.StartsWith(@"\\"u8))
                        at++;
                    value[length] = cell[at];
                }
            }

            return length;
        }

        // The separator is whatever follows "#fields", which spares decoding "#separator".
        protected override void ReadDirective(ReadOnlySpan<byte> line)
        {
            if (IsHeader(line))
            {
                separator = line[7];
                NameColumns(Utf8Text.Decode(line[8..]).Split((char)separator, StringSplitOptions.TrimEntries));
            }
            else if (line.StartsWith("#empty_field"u8) && line.Length > 12)
            {
                empty = line[13..].ToArray();
            }
            else if (line.StartsWith("#unset_field"u8) && line.Length > 12)
            {
                unset = line[13..].ToArray();
            }
        }
    }
}
