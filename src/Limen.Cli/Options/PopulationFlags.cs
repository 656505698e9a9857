using System.CommandLine;
using Limen.Logs.Events;
using Limen.Logs.Values;

namespace Limen.Cli.Options;

/// <summary>The flags that say which sources are ordinary.</summary>
internal sealed class PopulationFlags
{
    private readonly Option<string[]> ordinary = Flag.Repeated(
        "--ordinary",
        "TEST",
        "A source is ordinary if one of its events passes these tests. Default: "
            + "everyone, or outcome=success for logins.");
    private readonly Option<string[]> hostile = Flag.Repeated(
        "--hostile",
        "TEST",
        "A source is not ordinary if one of its events passes these tests.");
    private readonly Option<bool> logins = Flag.Switch(
        "--logins",
        "The hits are failed logins: add assumed users who mistype.");

    public PopulationFlags(Command command)
    {
        command.Add(ordinary);
        command.Add(hostile);
        command.Add(logins);
    }

    public bool PicksSources(ParseResult parsed) =>
        parsed.GetValue(ordinary) is [_, ..] || parsed.GetValue(hostile) is [_, ..];

    /// <summary>A limit that remembers takes its users from the log's successes, and from no test.</summary>
    public void RequireNoOrdinary(ParseResult parsed)
    {
        if (parsed.Has(ordinary))
        {
            throw new InputException(
                "Under a rule for logins, a real user is a source that logs in. Leave out --ordinary.");
        }
    }

    /// <summary>Each flag replaces what a policy says that it was planned with.</summary>
    public Population Read(ParseResult parsed, Population? planned = null) =>
        new(
            Tests(parsed, ordinary) ?? planned?.Ordinary ?? [],
            Tests(parsed, hostile) ?? planned?.Hostile ?? [],
            parsed.GetValue(logins) || planned is { DeclaresLogins: true });

    private static List<FieldTest>? Tests(ParseResult parsed, Option<string[]> option) =>
        parsed.GetValue(option) is [_, ..] texts ? [.. texts.Select(text => FieldTest.Parse(text, option.Name))] : null;
}
