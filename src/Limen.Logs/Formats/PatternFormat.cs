using Limen.Logs.Entries;
using Limen.Logs.Envelopes;
using Limen.Logs.Values;

namespace Limen.Logs.Formats;

/// <summary>A format that is a few patterns, of which the first that fits a line reads it.</summary>
internal sealed class PatternFormat(string name, params LinePattern[] patterns) : LogFormat(name)
{
    public const string UsersName = "pattern";

    public IReadOnlyList<LinePattern> Patterns => patterns;

    /// <summary>The names under which the program writes to syslog.</summary>
    public string[] Programs { get; init; } = [];

    public Timing Stamps { get; init; } = Timing.Envelope;

    /// <summary>Text that only an event's line has, so that one which fits no pattern is reported.</summary>
    public string? Telltale { get; init; }

    /// <summary>Tells one of its messages that comes under another program's name.</summary>
    public Namesake? Namesake { get; init; }

    /// <summary>The length from which the program may have cut a line, so that it ends in a client's text.</summary>
    public int CutLength { get; init; } = int.MaxValue;

    /// <summary>Why a client can get another address blamed in this log, whatever reads it.</summary>
    public string? Weakness { get; init; }

    /// <summary>What the operator must see to, or a client can get another address blamed.</summary>
    public string? Caveat { get; init; }

    /// <summary>Whether its process id tells a connection. If not, the group <c>peer</c> does.</summary>
    public bool HasProcessPerConnection { get; init; }

    public bool IsUsers => Name == UsersName;

    public override bool HasFixedFields => true;

    public override bool Mixes => false;

    public override bool IsAboutLogins => patterns.Any(pattern => pattern.IsFailedLogin);

    public override bool LogsSuccesses => patterns.Any(pattern => pattern.Meaning == Meaning.Login);

    public override bool ShowsMissingAccounts => patterns.Any(pattern => pattern.Meaning == Meaning.NoSuchAccount);

    public override Timing Timing => Stamps;

    public override Senders Senders => field ??= new Senders(Programs) { MayBeUntagged = IsUsers, Namesake = Namesake };

    /// <summary>The format of <c>--pattern</c>.</summary>
    public static PatternFormat OfUser(string expression)
    {
        // fail2ban's filters and Python write a group so.
        var pattern = new LinePattern(expression.Replace("(?P<", "(?<", StringComparison.Ordinal));
        string[] groups;
        try
        {
            groups = pattern.Linear.GetGroupNames();
        }
        catch (Exception fault) when (fault is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                "--pattern: "
                    + $"{fault.Message} Patterns run in linear time, so they have no back-references or look-arounds.",
                fault);
        }

        if (!groups.Contains("source", StringComparer.OrdinalIgnoreCase))
        {
            throw new InputException(
                @"--pattern has no group named source. Mark the client's address, as in 'from (?<source>\S+)$'.");
        }

        var hasTime = groups.Contains("time", StringComparer.OrdinalIgnoreCase);
        return new PatternFormat(UsersName, pattern) { Stamps = hasTime ? Timing.Own : Timing.Envelope };
    }

    public override bool IsWorthTrying(Sample sample) =>
        Array.Exists(patterns, pattern => pattern.MayFit(sample.Bytes));

    public override EntryParser CreateParser(Sample sample, FieldSet fields) => new PatternParser(this, fields);

    public override Roles ChooseRoles(Sample sample, IReadOnlyList<FieldSample> fields, PolicyInput given)
    {
        // A pattern may have the date and the time of day in two groups.
        var hasDate =
            IsUsers
            && Stamps == Timing.Own
            && fields.Any(field => field.Name.Equals("date", StringComparison.OrdinalIgnoreCase));
        List<string> notes = Caveat is null ? [] : [Caveat];
        if (Weakness is not null)
        {
            notes.Add(
                $"{Weakness}, so a client can forge any line and get any address flagged; do not ban on this log");
        }

        return Standard("source", hasDate ? $"date{Roles.Joiner}time" : "time", given) with { Notes = notes };
    }
}
