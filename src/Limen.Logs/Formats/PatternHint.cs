using System.Text;
using System.Text.RegularExpressions;
using Limen.Logs.Entries;
using Limen.Logs.Envelopes;
using Limen.Logs.Values;

namespace Limen.Logs.Formats;

/// <summary>For a log that no format reads: one of its lines, and a <c>--pattern</c> to start from.</summary>
internal static partial class PatternHint
{
    private const int LongestShown = 300;
    private const string Address = "[0-9A-Fa-f.:]*[0-9A-Fa-f]";

    private static readonly string[] Stamps =
    [
        @"\d{4}[-/]\d\d[-/]\d\d[T ]\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z| ?[+-]\d\d:?\d\d)?",
        @"\d\d?[-/.]\w+[-/.]\d{4}[: ]+\d\d?:\d\d:\d\d(?: [AP]M)?(?: [+-]\d{4})?",
        @"[A-Z][a-z]{2} +\d\d? \d\d:\d\d:\d\d(?: \d{4})?",
        @"\b\d{10}(?:\.\d+|\d{3})?\b",
    ];

    /// <summary>Lines for the user to read, or none for a file with no text.</summary>
    public static List<string> For(Sample sample)
    {
        var stacks = EnvelopeStack.Fitting(sample);
        var contents = stacks.Find(one => one.Stack.IsUnmistakable) ?? stacks.Find(IsTaggedSyslog) ?? stacks[0];
        var lines = new List<string>();
        for (var scanner = new EntryScanner(contents.All.Bytes); lines.Count < 1000 && scanner.Next();)
        {
            if (!scanner.Current.IsEmpty)
                lines.Add(Utf8Text.Decode(scanner.Current[..Math.Min(scanner.Current.Length, 4 * LongestShown)]));
        }

        var line = lines.Find(text => AddressIn(text) is not null) ?? lines.FirstOrDefault();
        if (line is null || line.Contains('\0', StringComparison.Ordinal))
            return [];

        var shown = line.Length > LongestShown ? line[..LongestShown] + "…" : line;
        List<string> hint =
        [
            contents.Stack.Depth == 0
                ? "One of its lines:"
                : $"One of its lines, inside {contents.Stack.Names.First()}:",
            $"  {shown}",
            "A pattern to start from, for `limen inspect`; tie the source to text that no client can choose:",
            $"  --pattern '{Pattern(line, needsTime: !contents.Stack.HasTime)}'",
        ];
        if (!contents.Stack.HasTime && !Stamps.Any(stamp => Regex.IsMatch(line, stamp)))
            hint.Add("The line shows no time. For a container's output, use `docker logs -t`.");
        return hint;
    }

    private static bool IsTaggedSyslog(EnvelopeContents contents) =>
        contents.Stack.NamesPrograms && contents.From(new Senders()).Share > 0.8;

    private static string Pattern(string line, bool needsTime)
    {
        var address = AddressIn(line);
        var source = @"(?<source>\S+)";
        if (address is not null)
        {
            var itself = address.Value.Contains('.', StringComparison.Ordinal) ? @"[\d.]+\d" : Address;
            source = $"{Lead(line[..address.Index])}(?<source>{itself})";
        }

        if (!needsTime)
            return source;

        var (shape, match) = Stamps
            .Select(stamp => (stamp, Match: Regex.Match(line, stamp)))
            .FirstOrDefault(found => found.Match.Success);
        if (shape is null)
            return $@"^(?<time>\S+ \S+) .*?{source}";
        var time = $"{(match.Index == 0 ? "^" : "")}(?<time>{shape})";
        return address?.Index < match.Index ? $"{source}.*?{time}" : $"{time}.*?{source}";
    }

    /// <summary>The word and the marks just before the address.</summary>
    private static string Lead(string before) =>
        before.Length == 0
            ? "^"
            : Regex
                .Escape(LastWord().Match(before).Value)
                .Replace(@"\ ", " ", StringComparison.Ordinal)
                .Replace('\'', '.');

    public static Match? AddressIn(string line) =>
        AddressLike()
            .Matches(line)
            .FirstOrDefault(match => AddressParser.TryParse(Encoding.ASCII.GetBytes(match.Value), out _));

    [GeneratedRegex(
        @"(?<![\w.]|[0-9A-Fa-f]:(?=\w+:))(\d{1,3}(\.\d{1,3}){3}(?![\w]|\.\d)|[0-9A-Fa-f]{1,4}(:[0-9A-Fa-f]{0,4}){2,7}(?![\w:]))")]
    private static partial Regex AddressLike();

    [GeneratedRegex(@"[A-Za-z_]{0,20}[^\w\p{C}]{0,4}\z")]
    private static partial Regex LastWord();
}
