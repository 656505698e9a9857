using System.Globalization;
using Limen.Logs.Values;
using Tomlyn.Syntax;

namespace Limen.Enforcing.Configuring;

/// <summary>Changes the text of the host's file in place, so that other lines and comments stay as they are.</summary>
/// <param name="text">Valid TOML, or null for a new file.</param>
/// <param name="path">For messages.</param>
internal sealed class SettingsEditor(string? text, string path)
{
    private const string Heading = """
        # What Limen protects on this host. After an edit, run: sudo limen protect
        # Addresses, networks and DNS names that are never banned go before the first table:
        #   allow = ["192.0.2.0/24", "home.example.org"]

        """;

    public string Text { get; private set; } = text ?? Heading;

    /// <summary>Whether it has no more than a new file has.</summary>
    public bool IsBare => Text.Trim() == Heading.Trim();

    public HostSettings Settings => SettingsReader.Read(Text, path);

    private List<TomlEntry> Entries => TomlEntries.Read(Text, path);

    private string LineBreak => Text.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";

    public void AddService(string service)
    {
        if (Entries.Find(entry => entry is { Path: [SettingKeys.ServiceTable], IsHeader: false }) is { } inline)
            throw NotEditable(inline);
        if (EntriesOf(service).Count > 0)
            return;
        var name = BareKeySyntax.IsBareKey(service) ? service : Quoted(service);
        InsertLine(Text.Length, $"{LineBreak}[{SettingKeys.ServiceTable}.{name}]");
    }

    public void RemoveService(string service)
    {
        foreach (var entry in Enumerable.Reverse(EntriesOf(service)).Where(entry => entry.Text is not null))
            Cut(entry.Text!.Value, withBlankLine: entry.IsHeader);
        if (EntriesOf(service) is [var left, ..])
            throw NotEditable(left);
    }

    /// <summary>Gives a key of a service this value, or with no texts takes it out.</summary>
    public void Set(string service, SettingKey key, params IReadOnlyList<string> texts)
    {
        var entry = EntriesOf(service).Find(one => one.Path is [_, _, var name] && name == key.Name);
        if (entry is null && texts.Count > 0)
            AddKey(service, $"{key.Name} = {ValueOf(key, texts)}");
        else if (entry is not null && texts.Count == 0)
            Cut(entry.Text ?? throw NotEditable(entry), withBlankLine: false);
        else if (entry is not null && !Settings.Find(service)!.List(key).SequenceEqual(texts))
            Replace(entry.Value!, ValueOf(key, texts));
    }

    public void Switch(string service, SettingKey key, bool isOn)
    {
        if (Settings.Find(service)!.IsOn(key) != isOn)
            Set(service, key, isOn ? ["true"] : []);
    }

    /// <summary>Adds those that a service's list lacks.</summary>
    public void Extend(string service, SettingKey key, IEnumerable<string> texts)
    {
        var had = Settings.Find(service)!.List(key);
        var added = texts.Except(had).ToList();
        var entry = EntriesOf(service).Find(one => one.Path is [_, _, var name] && name == key.Name);
        if (entry is null)
            Set(service, key, added);
        else if (added.Count > 0)
            Append(entry.Value!, added);
    }

    /// <summary>Adds to the allow list those that it lacks, and returns them.</summary>
    public List<string> Allow(IEnumerable<string> entries)
    {
        var added = entries.Except(Settings.Allow.Entries).ToList();
        if (added.Count == 0)
            return added;
        if (Entries.Find(entry => entry.Path is [var name] && name == SettingKeys.Allow.Name) is { } list)
            Append(list.Value!, added);
        else
            InsertLine(PlaceForTopKey(), $"{SettingKeys.Allow.Name} = {ValueOf(SettingKeys.Allow, added)}");
        return added;
    }

    /// <summary>
    /// For a file that has no such table yet. It goes first, so that a key added at the end is a service's.
    /// </summary>
    public void AddNotifyByMail(string recipient)
    {
        var firstHeader = Entries.Find(entry => entry.IsHeader);
        var firstTable = firstHeader is null ? Text.Length : firstHeader.Text!.Value.Start.Value;
        InsertLine(
            firstTable,
            $"[{SettingKeys.NotifyTable}]{LineBreak}{SettingKeys.Mail.Name} = {Quoted(recipient)}{LineBreak}");
    }

    private static string ValueOf(SettingKey key, IReadOnlyList<string> texts) =>
        key.Kind switch
        {
            SettingKind.Switch or SettingKind.Number => texts[0],
            SettingKind.Text => Quoted(texts[0]),
            _ => $"[{string.Join(", ", texts.Select(text => IsPortNumber(key, text) ? text : Quoted(text)))}]",
        };

    private static bool IsPortNumber(SettingKey key, string text) =>
        key == SettingKeys.Port && text[0] != '0' && text.All(char.IsAsciiDigit);

    private static string Quoted(string text)
    {
        var letters = text.Select(letter => letter switch
        {
            '"' or '\\' => $"\\{letter}",
            < ' ' or '\x7f' => string.Create(CultureInfo.InvariantCulture, $"\\u{(int)letter:X4}"),
            _ => letter.ToString(),
        });
        return $"\"{string.Concat(letters)}\"";
    }

    private List<TomlEntry> EntriesOf(string service) =>
        Entries.FindAll(entry => entry.Path is [SettingKeys.ServiceTable, var name, ..] && name == service);

    private void AddKey(string service, string line)
    {
        var entries = EntriesOf(service);
        if (!entries[0].IsHeader)
            throw NotEditable(entries[0]);
        InsertLine(entries[^1].Text!.Value.End.Value, line);
    }

    /// <summary>Before the first entry, and before the comments and blank lines that lead up to it.</summary>
    private int PlaceForTopKey()
    {
        var first = Entries is [var entry, ..] ? entry.Text!.Value.Start.Value : Text.Length;
        var blankLine = Text[..first].LastIndexOf(LineBreak + LineBreak, StringComparison.Ordinal);
        return blankLine < 0 ? 0 : blankLine + LineBreak.Length;
    }

    private void Append(ValueSyntax value, List<string> added)
    {
        var more = string.Join(", ", added.Select(Quoted));
        if (value is not ArraySyntax array)
            Replace(value, $"[{Text[PlaceOf(value)]}, {more}]");
        else if (array.Items.LastOrDefault() is { } last)
            Text = Text.Insert(PlaceOf(last.Value!).End.Value, $", {more}");
        else
            Text = Text.Insert(PlaceOf(array).Start.Value + 1, more);
    }

    private static Range PlaceOf(ValueSyntax value) => value.Span.Start.Offset..(value.Span.End.Offset + 1);

    private void Replace(ValueSyntax value, string next) =>
        Text = Text[..PlaceOf(value).Start] + next + Text[PlaceOf(value).End..];

    private void Cut(Range lines, bool withBlankLine)
    {
        var before = Text[..lines.Start];
        if (withBlankLine && before.EndsWith(LineBreak + LineBreak, StringComparison.Ordinal))
            before = before[..^LineBreak.Length];
        Text = before + Text[lines.End..];
    }

    private void InsertLine(int offset, string line)
    {
        var lacksBreak = offset > 0 && Text[offset - 1] != '\n';
        Text = Text.Insert(offset, (lacksBreak ? LineBreak : "") + line + LineBreak);
    }

    private InputException NotEditable(TomlEntry entry) =>
        TomlEntries.Fault(
            path,
            entry.Line,
            "Limen edits only a service that has a header of its own, as in [service.sshd]. "
                + "Write it so, or make this change in the file.");
}
