using System.CommandLine;
using System.Globalization;
using Limen.Analysis.Replaying;
using Limen.Logs.Events;
using Limen.Logs.Formats;
using Limen.Logs.Values;

namespace Limen.Cli.Options;

/// <summary>The rule in use today. By default, it depends on the log.</summary>
/// <param name="IsFail2ban">Whether it may be fail2ban, whose own lines must then be read.</param>
/// <param name="For">Gives the rule for a log, or for one with no lines.</param>
internal sealed record CurrentRuleChoice(bool IsFail2ban, Func<Layout?, CurrentRule?> For);

/// <summary><c>--current</c>, the rule in use today.</summary>
internal sealed class CurrentRuleFlag
{
    private const string Name = "--current";
    private const string Fail2ban = "fail2ban";

    private readonly Option<string> current = Flag.Text(
        Name,
        "RULE",
        "The rule in use today: fail2ban, fail2ban:3/1h/1d with its maxretry, findtime and bantime, a sliding window "
            + "such as 100/1m/1h, or none. Default: fail2ban, or for a daily limit on logins 5/10m.");

    public CurrentRuleFlag(Command command) => command.Add(current);

    public string? Text(ParseResult parsed) => parsed.GetValue(current);

    /// <summary>The flag replaces the rule that a policy was planned with.</summary>
    public CurrentRuleChoice Read(ParseResult parsed, bool remembers, string? planned = null) =>
        ChoiceOf(Text(parsed) ?? planned, remembers);

    /// <summary>From the text of the flag, or null for the usual rule.</summary>
    public static CurrentRuleChoice ChoiceOf(string? text, bool remembers)
    {
        if (text is null)
            return new CurrentRuleChoice(IsFail2ban: remembers, layout => UsualFor(layout, remembers));
        var rule = Parse(text);
        return new CurrentRuleChoice(rule is Fail2banRule, _ => rule);
    }

    private static CurrentRule? UsualFor(Layout? layout, bool remembers)
    {
        // No jail reads the middleware's record.
        if (layout is { IsLogins: false } or { Format: RequestLogFormat })
            return null;
        return remembers ? Fail2banRule.Stock : SlidingRule.FiveInTenMinutes;
    }

    private static CurrentRule? Parse(string text)
    {
        if (text.Equals("none", StringComparison.OrdinalIgnoreCase))
            return null;
        if (text.Equals(Fail2ban, StringComparison.OrdinalIgnoreCase))
            return Fail2banRule.Stock;

        var isFail2ban = text.StartsWith($"{Fail2ban}:", StringComparison.OrdinalIgnoreCase);
        var numbers = isFail2ban ? text[(Fail2ban.Length + 1)..] : text;
        var parts = numbers.Split('/', StringSplitOptions.TrimEntries);
        if (parts.Length is not (2 or 3)
            || !int.TryParse(parts[0], NumberStyles.None, CultureInfo.InvariantCulture, out var hits)
            || hits < 1)
        {
            throw new InputException(
                $"{Name} '{text}' is not a rule. Write fail2ban, fail2ban:MAXRETRY/FINDTIME/BANTIME, "
                    + "HITS/WINDOW or HITS/WINDOW/BAN, such as 5/10m or 100/1m/1h, or none.");
        }

        var window = Seconds(parts[1]);
        var isForEver = parts is [_, _, "-1"];
        var ban = isForEver ? Policy.LongestWindowSeconds : Seconds(parts[^1]);
        return isFail2ban ? new Fail2banRule(hits, window, ban) : new SlidingRule(hits, window, ban);
    }

    /// <summary>fail2ban's settings may also be in bare seconds or in weeks.</summary>
    private static long Seconds(string text)
    {
        if (text.EndsWith('w')
            && int.TryParse(text.AsSpan(..^1), NumberStyles.None, CultureInfo.InvariantCulture, out var weeks))
        {
            return Durations.Seconds(Name, $"{7L * weeks}d");
        }

        return Durations.Seconds(Name, text.Length > 0 && text.All(char.IsAsciiDigit) ? text + "s" : text);
    }
}
