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

    public bool HasNoBait(ParseResult parsed) => parsed.GetValue(noBait);

    public string[] NotBait(ParseResult parsed) => parsed.GetValue(notBait) ?? [];

    /// <summary>Gives the choice once the log's format, and so the spelling of its names, is known.</summary>
    public Func<ReadResult, BaitChoice> Read(ParseResult parsed) =>
        Read(parsed, earlier: null, HasNoBait(parsed), NotBait(parsed));

    /// <summary>The same, where an earlier policy and its choices still hold.</summary>
    public Func<ReadResult, BaitChoice> Read(
        ParseResult parsed,
        Policy? earlier,
        bool hasNoBait,
        string[] notBaitNames)
    {
        if (parsed.GetValue(from) is { } path)
        {
            earlier = Flag.Load(path, Policy.Load, "Name the policy that is in use.");
            if (!earlier.Remembers)
                throw new InputException($"--from {path}: that policy has no bait to keep. Leave it out.");
        }

        return read =>
        {
            var format = read.Resolved.Format;
            var keepsCase = format is null || AccountNames.KeepCaseIn(format);
            var excluded = notBaitNames.Select(name => AccountNames.Spelling(name, keepsCase));
            var kept = (earlier?.Remember?.Bait ?? []).Select(name => AccountNames.Spelling(name, keepsCase));
            return new BaitChoice(IsWanted: !hasNoBait, [.. kept], excluded.ToHashSet())
            {
                KeepsCase = keepsCase,
                LogShowsMissingAccounts = read.ShowsMissingAccounts,
            };
        };
    }
}
