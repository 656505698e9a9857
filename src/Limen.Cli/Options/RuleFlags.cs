using System.CommandLine;
using Limen.Logs.Values;

namespace Limen.Cli.Options;

/// <summary>The flags with which <c>protect</c> picks between policies 3 and 4.</summary>
internal sealed class RuleFlags
{
    private readonly Option<bool> sparing = Flag.Switch(
        "--sparing",
        "Change to the rule that spares users, which a new service has.");
    private readonly Option<bool> strict = Flag.Switch(
        "--strict",
        "Use the strict rule, whose bans grow to 30 days for anyone. It suits a service where anyone can sign up.");

    public RuleFlags(Command command)
    {
        command.Add(sparing);
        command.Add(strict);
    }

    /// <summary>Null if neither flag is given.</summary>
    public bool? IsSparing(ParseResult parsed) =>
        (parsed.GetValue(sparing), parsed.GetValue(strict)) switch
        {
            (true, true) => throw new InputException("Give --sparing or --strict, and not both."),
            (false, false) => null,
            (var isSparing, _) => isSparing,
        };
}
