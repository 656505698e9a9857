using Limen.Logs.Values;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Limen.Enforcing.Configuring;

/// <summary>A table's header, or a key with its value.</summary>
/// <param name="Path">The names of the tables round it, and its own.</param>
/// <param name="Line">From 1.</param>
/// <param name="Value">Null for a table.</param>
/// <param name="Text">Its place in the text with the rest of its last line, or null inside an inline table.</param>
internal sealed record TomlEntry(string[] Path, int Line, ValueSyntax? Value, Range? Text)
{
    /// <summary>Whether it is a line such as <c>[service.sshd]</c>, under which keys can be added.</summary>
    public bool IsHeader { get; init; }
}

/// <summary>Reads TOML as a flat list, in which headers, dotted keys and inline tables all look alike.</summary>
internal static class TomlEntries
{
    /// <exception cref="InputException">It is not TOML.</exception>
    public static List<TomlEntry> Read(string text, string path)
    {
        var document = SyntaxParser.Parse(text, path);
        if (document.Diagnostics.FirstOrDefault(one => one.Kind == DiagnosticMessageKind.Error) is { } error)
            throw Fault(path, error.Span.Start.Line + 1, $"this is not valid TOML: {CauseOf(error)}");

        var entries = new List<TomlEntry>();
        foreach (var pair in document.KeyValues)
            Add(pair, table: [], isInline: false);
        foreach (var table in document.Tables)
        {
            var names = NamesOf(table.Name!);
            var line = table.OpenBracket!.Span.Start.Line + 1;
            if (table is TableArraySyntax)
                throw Fault(path, line, "a table has single brackets here, as in [service.sshd].");
            var place = LinesOf(table.OpenBracket.Span.Start.Offset, table.CloseBracket!.Span.End.Offset);
            entries.Add(new TomlEntry(names, line, Value: null, place) { IsHeader = true });
            foreach (var pair in table.Items)
                Add(pair, names, isInline: false);
        }

        return entries;

        void Add(KeyValueSyntax pair, string[] table, bool isInline)
        {
            string[] names = [.. table, .. NamesOf(pair.Key!)];
            var start = pair.Key!.Span.Start;
            Range? place = isInline ? null : LinesOf(start.Offset, pair.Value!.Span.End.Offset);
            var inline = pair.Value as InlineTableSyntax;
            entries.Add(new TomlEntry(names, start.Line + 1, inline is null ? pair.Value : null, place));
            foreach (var item in inline?.Items ?? [])
                Add(item.KeyValue!, names, isInline: true);
        }

        Range LinesOf(int first, int last)
        {
            var lineBreak = text.IndexOf('\n', last);
            return (text.LastIndexOf('\n', first) + 1)..(lineBreak < 0 ? text.Length : lineBreak + 1);
        }
    }

    public static InputException Fault(string path, int line, string cause) => new($"{path}, line {line}: {cause}");

    /// <summary>The parser quotes the earlier line of a key that is given twice, which may hold a password.</summary>
    private static string CauseOf(DiagnosticMessage error)
    {
        var cause = error.Message.Split(" with `")[0].TrimEnd('.');
        return cause.Contains("for a value", StringComparison.Ordinal)
            ? $"{cause}. Text goes in quotes, and a switch is true or false."
            : $"{cause}.";
    }

    private static string[] NamesOf(KeySyntax key) =>
        [NameOf(key.Key!), .. key.DotKeys.Select(dotted => NameOf(dotted.Key!))];

    private static string NameOf(BareKeyOrStringValueSyntax key) =>
        (key is BareKeySyntax bare ? bare.Key!.Text : ((StringValueSyntax)key).Value) ?? "";
}
