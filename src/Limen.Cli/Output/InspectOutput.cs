using System.Text.Json;
using Limen.Cli.Host;
using Limen.Logs.Entries;
using Limen.Logs.Events;
using Limen.Reports.Wording;

namespace Limen.Cli.Output;

/// <summary>The answer of <c>inspect</c>.</summary>
internal static class InspectOutput
{
    public static void Show(
        Terminal terminal,
        ReadResult read,
        List<Layout> layouts,
        FirstEvents events,
        LogOptions options)
    {
        var screen = new Screen(terminal);
        ShowFields(screen, layouts);
        var isLogins = layouts.Exists(layout => layout.ShowsOutcomes);
        screen.Heading("First events").Table(EventsTable(events, options, isLogins));
        if (isLogins)
            ShowLogins(screen, read, events);
        if (read.Totals.Unmatched > 0)
        {
            screen
                .Heading(options.Input.Pattern is null ? "Lines of another kind" : "Lines that the pattern missed")
                .Lines(
                    read.Totals.UnmatchedExamples.Select(missed =>
                        $"{missed.File}, line {missed.Line}: {missed.Reason}"));
        }

        screen.Heading("The whole input").Lines(ReadSummary.Lines(read));
        screen.Line().Line("To choose the hits, add --hit FIELD=A,B or --hit FIELD!=A,B or --hit 'FIELD~REGEX'.");
        if (!isLogins)
            screen.Line("For a log of logins, also add --success with such a test, and --account FIELD.");
    }

    public static void ShowFields(Screen screen, List<Layout> layouts)
    {
        foreach (var layout in layouts)
        {
            var envelopes = layout.Dialect.Envelopes.Names.Reverse().Select(name => $", inside {name}");
            var rows = layout.Fields.Select(field => FieldRow(layout, field));
            screen
                .Line($"{layout.FileName} is in the {layout.Format.Name} format{string.Concat(envelopes)}.")
                .Heading("Fields")
                .Table(new TextTable(["Field", "Role", "Sample values"], [.. rows], TextColumns: 3));
        }
    }

    public static void PrintJson(
        Terminal terminal,
        ReadResult read,
        Layout layout,
        FirstEvents events,
        LogOptions options) => Json.Print(terminal, writer =>
        {
            writer.WriteString("format", read.Format);
            writer.Texts("envelopes", layout.Dialect.Envelopes.Names);
            writer.WriteString("source", layout.Roles.Source);
            writer.WriteString("time", layout.Roles.Time);
            writer.WriteNumber("lines", read.Totals.Lines);
            writer.WriteNumber("events", read.Events);
            writer.WriteNumber("hits", read.Hits);
            if (layout.ShowsOutcomes)
                WriteLogins(writer, read, layout, events);
            writer.WriteNumber("skipped", read.Totals.Skipped);
            writer.WriteNumber("unmatched", read.Totals.Unmatched);
            writer.Objects("fields", layout.Fields, field =>
            {
                writer.WriteString("name", field.Name);
                writer.Texts("aliases", AliasesOf(layout, field));
                writer.Texts("samples", field.Values);
            });
            writer.Objects("firstEvents", events.Shown, one =>
            {
                writer.WriteNumber("line", one.Line);
                writer.WriteString("time", Figures.Time(one.Time));
                writer.WriteString("source", one.Source.Name(options.Grouping));
                writer.WriteNumber("hits", events.HitsOf(one));
                if (!layout.ShowsOutcomes)
                    return;
                writer.WriteString("outcome", OutcomeOf(one));
                writer.WriteString("account", one.Account);
            });
            writer.Objects("unmatchedLines", read.Totals.UnmatchedExamples, missed =>
            {
                writer.WriteString("file", missed.File);
                writer.WriteNumber("line", missed.Line);
                writer.WriteString("text", missed.Reason);
            });
            writer.Objects("skippedLines", read.Totals.Examples, skipped =>
            {
                writer.WriteString("file", skipped.File);
                writer.WriteNumber("line", skipped.Line);
                writer.WriteString("reason", skipped.Reason);
            });
        });

    private static string[] FieldRow(Layout layout, FieldSample field)
    {
        var names = string.Join(" or ", AliasesOf(layout, field).Prepend(field.Name));
        var samples = string.Join("  ", field.Values.Select(value => SafeText.Shortened(value, 40)));
        return [SafeText.Shortened(names, 48), RoleOf(layout, field), SafeText.Shortened(samples, 64)];
    }

    private static TextTable EventsTable(FirstEvents events, LogOptions options, bool isLogins)
    {
        string[] header = ["Line", "Time", "Source", "Hit", "Login", "Account"];
        var columns = isLogins ? header.Length : 4;
        var rows = events.Shown.Select(one => new[]
        {
            Figures.Count(one.Line),
            Figures.Time(one.Time),
            SafeText.Shortened(one.Source.Name(options.Grouping), 44),
            events.HitsOf(one) switch { 0 => "no", 1 => "yes", var hits => $"yes ×{hits}" },
            OutcomeOf(one) ?? "",
            SafeText.Shortened(one.Account ?? "", 30),
        });
        return new TextTable(header[..columns], [.. rows.Select(row => row[..columns])], TextColumns: columns);
    }

    private static string? OutcomeOf(in LogEvent logEvent)
    {
        if (logEvent.Result == LoginResult.Success)
            return "success";
        return logEvent.Hits > 0 ? "failure" : null;
    }

    /// <summary>Those that log in come first, since a mistake there harms a user.</summary>
    private static IEnumerable<KeyValuePair<string, (long Successes, long Failures)>> Busiest(
        FirstEvents events,
        int most) =>
        events.Accounts.OrderByDescending(account => account.Value)
            .ThenBy(account => account.Key, StringComparer.Ordinal)
            .Take(most);

    private static void ShowLogins(Screen screen, ReadResult read, FirstEvents events)
    {
        var successes = $"{Figures.Count(read.Successes)} {(read.Successes == 1 ? "success" : "successes")}";
        var accounts = Figures.Count(events.Accounts.Count, "account");
        screen.Heading("Logins").Lines($"{successes} and {Figures.Count(events.Failures, "failure")}, at {accounts}.");
        var rows = Busiest(events, most: 8).Select(account => new[]
        {
            SafeText.Shortened(account.Key, 40),
            Figures.Count(account.Value.Successes),
            Figures.Count(account.Value.Failures),
        });
        if (events.Accounts.Count > 0)
            screen.Table(new TextTable(["Account", "Successes", "Failures"], [.. rows]));
    }

    private static void WriteLogins(Utf8JsonWriter writer, ReadResult read, Layout layout, FirstEvents events)
    {
        writer.WriteNumber("successes", read.Successes);
        writer.WriteNumber("failures", events.Failures);
        writer.WriteString("account", layout.Logins.Account);
        writer.Objects("accounts", Busiest(events, most: 1000), account =>
        {
            writer.WriteString("account", account.Key);
            writer.WriteNumber("successes", account.Value.Successes);
            writer.WriteNumber("failures", account.Value.Failures);
        });
    }

    private static string RoleOf(Layout layout, FieldSample field)
    {
        var roles = layout.Named.Where(named =>
            named.Flag is "--source" or "--time" or "--success" && IsField(named.Name))
            .Select(named => named.Flag[2..]);
        var isAccount = layout.ShowsOutcomes && IsField(layout.Logins.Account);
        return string.Join(", ", isAccount ? roles.Append("account") : roles);

        bool IsField(string? name) => field.Name.Equals(name, StringComparison.OrdinalIgnoreCase);
    }

    private static IEnumerable<string> AliasesOf(Layout layout, FieldSample field) =>
        layout
            .Format.Aliases.Where(alias => alias.Value.Equals(field.Name, StringComparison.OrdinalIgnoreCase))
            .Select(alias => alias.Key);
}
