using System.CommandLine;
using System.Globalization;
using Limen.Logs.Values;

namespace Limen.Cli;

/// <summary><c>--current T/WINDOW[/BAN]</c>, the rule in use today.</summary>
internal sealed class CurrentRuleFlag
{
    private readonly Option<string> current = Flag.Text(
        "--current",
        "T/WINDOW[/BAN]",
        "The rule in use today, such as 5/10m or 100/1m/1h, or none. Default: fail2ban's 5/10m for logins."
    );

    public CurrentRuleFlag(Command command) => command.Add(current);

    /// <summary>Gives the rule once it is known whether the log is about logins.</summary>
    public Func<bool, BanRule?> Read(ParseResult parsed)
    {
        if (parsed.GetValue(current) is not { } text)
            return isLogins => isLogins ? BanRule.Fail2banDefault : null;
        var rule = text.Equals("none", StringComparison.OrdinalIgnoreCase) ? null : Parse(text);
        return _ => rule;
    }

    private BanRule Parse(string text)
    {
        var parts = text.Split('/', StringSplitOptions.TrimEntries);
        if (parts.Length is not (2 or 3) || !int.TryParse(parts[0], NumberStyles.None, CultureInfo.InvariantCulture, out var hits) || hits < 1)
        {
            throw new InputException(
                $"{current.Name} '{text}' is not a rule. Write HITS/WINDOW or HITS/WINDOW/BAN, such as 5/10m or 100/1m/1h, or none."
            );
        }

        return new BanRule(hits, Flag.Seconds(current.Name, parts[1]), Flag.Seconds(current.Name, parts[^1]));
    }
}
