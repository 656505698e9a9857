using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Formats;

/// <summary>
/// Reads the lines of a <see cref="PatternFormat"/>. Unlike the other parsers, it allocates for each.
/// </summary>
internal sealed class PatternParser : EntryParser
{
    private static readonly Outcome Misfit = Outcome.Skip("the line does not fit the format");
    private static readonly Outcome MayEndInClientsText = Outcome.Doubt(
        "the line is so long that the program may have cut it");

    private readonly PatternFormat format;
    private readonly FieldSet fields;
    private readonly Rule[] rules;
    private readonly RequestFields? requestFields;
    private readonly int outcomeSlot;
    private readonly byte[]? telltale;

    public PatternParser(PatternFormat format, FieldSet fields)
    {
        this.format = format;
        this.fields = fields;
        rules = [.. format.Patterns.Select(pattern => new Rule(pattern, fields, format.IsUsers))];
        requestFields = rules.Any(rule => rule.Request >= 0 || rule.Target >= 0) ? new RequestFields(fields) : null;
        telltale = format.Telltale is null ? null : Encoding.UTF8.GetBytes(format.Telltale);
        outcomeSlot = format.IsAboutLogins ? fields.SlotOf("outcome") : FieldSet.Unwanted;
    }

    public override EntryParser Fork() => new PatternParser(format, fields);

    public override Outcome Parse(ReadOnlySpan<byte> line, Entry entry)
    {
        string? text = null;
        foreach (var rule in rules)
        {
            if (!rule.Pattern.MayFit(line))
                continue;
            text ??= Utf8Text.Decode(line.TrimEnd(" \t"u8));
            if (rule.Matcher.Match(text) is not { Success: true } match)
                continue;
            if (rule.Pattern.Meaning == Meaning.Nothing)
                return Outcome.Other;
            if (rule.Pattern.Meaning == Meaning.TwoSources)
                return Outcome.TwoSources;
            if (rule != rules[^1] && IsBrokenIpv6(match.Groups[rule.Source].ValueSpan))
                continue;
            if (line.Length >= format.CutLength)
                return MayEndInClientsText;
            if (rule.Pattern.Landmark is var (landmark, times) && text.AsSpan().Count(landmark) > times)
                return Outcome.TwoSources;

            // Only the line break shows that an address at the very end is whole.
            var source = match.Groups[rule.Source];
            if (entry.MayBeCut && source.Success && source.Index + source.Length >= text.TrimEnd('.').Length)
                return Outcome.CutOff;
            Fill(rule, match, entry);
            if (format.IsAboutLogins)
                Connect(rule, match, line, entry);
            return entry.Hits > 0 || rule.Pattern.Meaning == Meaning.Login ? Outcome.Event : Outcome.Other;
        }

        if (format.IsUsers)
            return Outcome.Unmatched;
        return telltale is not null && line.IndexOf(telltale) >= 0 ? Misfit : Outcome.Other;
    }

    /// <summary>What is left of an address with no port, once its last group was taken for one.</summary>
    private static bool IsBrokenIpv6(ReadOnlySpan<char> source) =>
        source.Contains(':') && !AddressParser.TryParseWrapped(Encoding.ASCII.GetBytes(source.ToArray()), out _);

    /// <summary>Ties a line to the others of its login.</summary>
    private void Connect(Rule rule, Match match, ReadOnlySpan<byte> line, Entry entry)
    {
        var sender = entry.Sender;
        var hasProcess = sender is { Id: not 0, IsShared: false };
        var message = sender.ConnectionTo(line, port: 0).Id;
        entry.TextHash = (uint)message | 1;

        // Only syslog has a process id, and only there is a line doubled.
        var step = rule.Pattern.Step;
        entry.Step = step == LoginStep.FailedTwice && !hasProcess ? LoginStep.None : step;
        if (entry.Step == LoginStep.None)
            return;
        var peer = format.HasProcessPerConnection && hasProcess ? "" : match.Groups["peer"].Value;
        var id = step == LoginStep.FailedTwice ? message : sender.ConnectionTo(Encoding.UTF8.GetBytes(peer), 0).Id;
        entry.Connection = new Connection(id, Port: 0, NeedsPort: false);
    }

    private void Fill(Rule rule, Match match, Entry entry)
    {
        var groups = match.Groups;
        foreach (var (number, slot) in rule.Wanted)
        {
            if (groups[number] is { Success: true } group)
                entry.Commit(slot, Encoding.UTF8.GetBytes(group.ValueSpan, entry.Reserve(3 * group.Length)));
        }

        if (requestFields is { AreWanted: true } && groups[rule.Request] is { Success: true } request)
            requestFields.ReadRequest(Encoding.UTF8.GetBytes(request.Value), entry);
        if (requestFields is { AreWanted: true } && groups[rule.Target] is { Success: true } target)
            requestFields.ReadTarget(Encoding.UTF8.GetBytes(target.Value), entry);

        var isLogin = rule.Pattern.Meaning == Meaning.Login;
        entry.Result = rule.Pattern.Result;
        entry.IsByKey = rule.Pattern.IsByKey;
        entry.Set(outcomeSlot, isLogin ? "success"u8 : "failure"u8);
        var attempts = groups[rule.Attempts] is { Success: true } count
            ? Math.Max(0, long.Parse(count.ValueSpan, CultureInfo.InvariantCulture) - rule.Pattern.UnfinishedAttempts)
            : 1;
        if (rule.Pattern.UnfinishedAttempts > 0)
            entry.Named = NamedHits.None;
        else if (attempts > 1)
            entry.Named = NamedHits.Last;
        entry.Hits = isLogin ? 0 : (int)Math.Min(int.MaxValue, entry.Hits * attempts);
    }

    /// <summary>A pattern with the numbers of its groups, which are −1 for those that it lacks.</summary>
    private sealed class Rule
    {
        public Rule(LinePattern pattern, FieldSet fields, bool isUsers)
        {
            Pattern = pattern;
            Matcher = new LineMatcher(pattern);
            var groups = pattern.Groups;
            Wanted =
            [
                .. groups
                    .Where(group => isUsers || group.Name != "peer")
                    .Select(group => (group.Number, Slot: fields.SlotOf(group.Name)))
                    .Where(group => group.Slot != FieldSet.Unwanted),
            ];
            Source = NumberOf("source");
            Request = NumberOf("request");
            Target = isUsers ? -1 : NumberOf("target");
            Attempts = isUsers ? -1 : NumberOf("attempts");

            int NumberOf(string name) =>
                groups
                    .FirstOrDefault(
                        group => group.Name.Equals(name, StringComparison.OrdinalIgnoreCase),
                        (Name: "", Number: -1))
                    .Number;
        }

        public LinePattern Pattern { get; }

        public LineMatcher Matcher { get; }

        public (int Number, int Slot)[] Wanted { get; }

        public int Source { get; }

        public int Request { get; }

        public int Target { get; }

        public int Attempts { get; }
    }
}
