using System.Text;
using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Formats;

/// <summary>
/// The W3C extended format of IIS, CloudFront and the Windows firewall. <c>#Fields</c> may change in mid-file.
/// </summary>
internal sealed class W3cFormat() : LogFormat("w3c")
{
    public override IReadOnlyDictionary<string, string> Aliases { get; } =
        new Dictionary<string, string>
        {
            ["method"] = "cs-method",
            ["path"] = "cs-uri-stem",
            ["status"] = "sc-status",
            ["port"] = "s-port",
        };

    // The Windows firewall logs local times, and says so.
    public override bool IsUtc(Sample sample) =>
        sample.ShareOf(static line => IsDirective(line, "#Time Format: Local"u8)) == 0;

    public override double Recognize(Sample sample) =>
        sample.ShareOf(static line => IsDirective(line, "#Fields:"u8)) > 0 ? Fitness.Marked : Fitness.None;

    public override EntryParser CreateParser(Sample sample, FieldSet fields) =>
        new Parser(fields, fields.SlotOf("date"));

    public override Roles ChooseRoles(Sample sample, IReadOnlyList<FieldSample> fields, PolicyInput given) =>
        Standard(
            fields.Any(field => field.Name.Equals("src-ip", StringComparison.OrdinalIgnoreCase)) ? "src-ip" : "c-ip",
            $"date{Roles.Joiner}time",
            given);

    private static bool IsDirective(ReadOnlySpan<byte> line, ReadOnlySpan<byte> name) =>
        line.Length >= name.Length && Ascii.EqualsIgnoreCase(line[..name.Length], name);

    private sealed class Parser(FieldSet fields, int dateSlot) : DirectiveParser(fields)
    {
        private byte[] headerDate = [];

        protected override Outcome ParseRow(ReadOnlySpan<byte> line, Columns columns, Entry entry)
        {
            // CloudFront separates by tabs and IIS by spaces. Some servers quote values that hold spaces.
            Span<int> ends = stackalloc int[columns.Count];
            line = line.Trim((byte)' ');
            var separator = line.Contains((byte)'\t') ? (byte)'\t' : (byte)' ';
            var found = Separators.Find(line, separator, ends);
            if (found != columns.Count && separator == ' ')
                found = CsvCells.Split(line, separator, ends);
            if (found != columns.Count)
                return columns.Mismatch(found);

            columns.CopyUnquoted(line, ends, entry);

            // The date column is optional; "#Date" then stands in for it.
            if (!entry.Has(dateSlot))
                entry.Set(dateSlot, headerDate);
            return Outcome.Event;
        }

        protected override void ReadDirective(ReadOnlySpan<byte> line)
        {
            if (IsDirective(line, "#Fields:"u8))
            {
                NameColumns(
                    Utf8Text
                        .Decode(line["#Fields:".Length..])
                        .Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries));
            }
            else if (IsDirective(line, "#Date:"u8))
            {
                headerDate = new ByteCursor(line["#Date:".Length..].TrimStart((byte)' ')).Word().ToArray();
            }
        }
    }
}
