using System.CommandLine;
using Limen.Cli.Host;
using Limen.Logs.Counting;
using Limen.Logs.Inputs;
using Limen.Logs.Values;

namespace Limen.Cli.Options;

/// <summary><c>--table</c> and <c>--ordered</c>, which describe a game in place of slots and a background.</summary>
internal sealed class TableFlags
{
    private static readonly string[] OtherGamesFlags =
    [
        GameValues.Slots, GameValues.Binomial, GameValues.HitCost, GameValues.MeanThreshold, GameValues.FreeHits,
        "--histogram", "--response", "--all", "--candidates",
    ];

    private readonly Command command;
    private readonly Option<string> table = Flag.Text(
        "--table",
        "FILE",
        "A game as a table, with the columns name, weight, gain and loss.");
    private readonly Option<bool> ordered = Flag.Switch(
        "--ordered",
        "The defender may only put a threshold on the table's rows.");

    public TableFlags(Command command)
    {
        this.command = command;
        command.Add(table);
        command.Add(ordered);
    }

    public static void RequireFitting(IEnumerable<string> flags)
    {
        if (flags.FirstOrDefault(OtherGamesFlags.Contains) is { } misfit)
            throw new InputException($"{misfit} does not apply to a --table, which is the whole game. Leave it out.");
    }

    /// <summary>Null if the game is not a table.</summary>
    public string? Path(ParseResult parsed)
    {
        if (parsed.GetValue(table) is not { } path)
        {
            return parsed.GetValue(ordered)
                ? throw new InputException("--ordered is about a table's rows. Give --table FILE.")
                : null;
        }

        var given = command.Options.Where(option => parsed.GetResult(option) is { Implicit: false });
        RequireFitting(given.Select(option => option.Name));
        return path;
    }

    public TableGame Read(ParseResult parsed, GameValues values, Terminal terminal) =>
        new(
            TableFile.Read(LogInput.Of(Path(parsed)!, terminal.OpenInput, out _), values[GameValues.DetectionCost]),
            parsed.GetValue(ordered));
}
