using System.CommandLine;
using Limen.Analysis.Logins;
using Limen.Logs.Events;
using Limen.Logs.Values;

namespace Limen.Cli.Options;

/// <summary>The flags that choose the bait of a limit that remembers.</summary>
internal sealed class BaitFlags
{
    private readonly Option<bool> noBait = Flag.Switch("--no-bait", "Ban nobody for the name that it tries.");
    private readonly Option<string[]> notBait = Flag.Repeated(
        "--not-bait",
        "NAME",
        "A name that real people use, and so is never bait; repeatable.");
    private readonly Option<string> from = Flag.Text(
        "--from",
        "FILE",
        "Keep the bait of this earlier policy, since a log written behind its bans shows few names.");

    public BaitFlags(Command command)
    {
        command.Add(noBait);
        command.Add(notBait);
        command.Add(from);
    }

    public void RequireNone(ParseResult parsed)
    {
        if (new Option[] { noBait, notBait, from }.FirstOrDefault(parsed.Has) is { } given)
            throw new InputException($"{given.Name} needs --sparing or --remember. Add one, or leave it out.");
    }

    /// <summary>The policy of <c>--from</c>, or null.</summary>
    public Policy? Earlier(ParseResult parsed)
    {
        if (parsed.GetValue(from) is not { } path)
            return null;
        var earlier = InputException.Load(path, Policy.Load, "Name the policy that is in use.");
        return earlier.Remembers
            ? earlier
            : throw new InputException($"--from {path}: that policy has no bait to keep. Leave it out.");
    }

    /// <summary>Gives the choice once the log's format, and so the spelling of its names, is known.</summary>
    public Func<ReadResult, BaitChoice> Read(ParseResult parsed)
    {
        var earlier = Earlier(parsed);
        return read => ChoiceFor(read, earlier, parsed.GetValue(noBait), parsed.GetValue(notBait) ?? []);
    }

    public static BaitChoice ChoiceFor(ReadResult read, Policy? earlier, bool hasNoBait, IEnumerable<string> notBait)
    {
        var keepsCase = read.Resolved.MayKeepCase;
        var excluded = notBait.Select(name => AccountNames.Spelling(name, keepsCase));
        var kept = (earlier?.Remember?.Bait ?? []).Select(name => AccountNames.Spelling(name, keepsCase));
        return new BaitChoice(IsWanted: !hasNoBait, [.. kept], excluded.ToHashSet())
        {
            KeepsCase = keepsCase,
            LogShowsMissingAccounts = read.ShowsMissingAccounts,
            IsFailuresOnly = read.IsFailuresOnly,
            HasTestsOfSuccess = read.Resolved.Success.Count > 0,
            SettingForSuccesses = read.MissingSetting,
        };
    }
}
