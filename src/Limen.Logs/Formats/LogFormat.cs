using Limen.Logs.Entries;
using Limen.Logs.Envelopes;

namespace Limen.Logs.Formats;

/// <summary>Which fields are the source and the time, with remarks on how they were chosen.</summary>
internal sealed record Roles(string Source, string Time, IReadOnlyList<string> Notes)
{
    /// <summary>Joins a date field and a time field, as in <c>date+time</c>.</summary>
    public const char Joiner = '+';
}

/// <summary>How well a sample fits a format. The best fit wins.</summary>
internal static class Fitness
{
    public const double None = 0;

    /// <summary>Nothing speaks against it, and nothing for it yet.</summary>
    public const double Possible = 1e-9;

    /// <summary>
    /// The right container, such as JSON. Line formats score up to this, by their share of the lines.
    /// </summary>
    public const double Generic = 1;

    /// <summary>Has the format's own marks.</summary>
    public const double Marked = 2;
}

/// <summary>Where a format's events get their time.</summary>
internal enum Timing
{
    Own,

    /// <summary>The line's own, which has no zone, unless the envelope's has one.</summary>
    OwnWithoutZone,
    Envelope,
}

/// <summary>A log format, without the envelopes that it may come in. <see cref="KnownFormats"/> lists them.</summary>
internal abstract class LogFormat(string name)
{
    public string Name { get; } = name;

    /// <summary>Null if any program could write it.</summary>
    public ServiceFacts? Service { get; init; }

    /// <summary>Short names for the format's own fields.</summary>
    public virtual IReadOnlyDictionary<string, string> Aliases { get; } = new Dictionary<string, string>();

    /// <summary>Whether a field that the start of a file lacks cannot turn up later.</summary>
    public virtual bool HasFixedFields => false;

    /// <summary>
    /// Whether the log names its own fields, so that the source and the time are found by their usual names.
    /// </summary>
    public virtual bool GuessesRoles => false;

    /// <summary>
    /// Whether its hits are failed logins, and a field <c>outcome</c> is <c>failure</c> or <c>success</c>.
    /// </summary>
    public virtual bool IsAboutLogins => false;

    /// <summary>Whether it shows the logins that succeed, without which nobody could become known.</summary>
    public virtual bool LogsSuccesses => IsAboutLogins;

    /// <summary>What the program must be told before it logs successes, or null if it always does.</summary>
    public string? SettingForSuccesses { get; init; }

    /// <summary>Whether it says when an account does not exist, without which no name is safe to use as bait.</summary>
    public virtual bool ShowsMissingAccounts => false;

    public virtual Timing Timing => Timing.Own;

    public virtual Senders Senders { get; } = new();

    /// <summary>Whether it is what a shared log is read for, even if another program has more lines there.</summary>
    public virtual bool IsPreferred => false;

    /// <summary>Whether its hits can be added to those of files in other formats without being asked for.</summary>
    public virtual bool Mixes => true;

    /// <summary>Whether stamps with no offset are UTC by definition.</summary>
    public virtual bool IsUtc(Sample sample) => false;

    public virtual bool MayBeIn(EnvelopeStack envelopes) => Timing != Timing.Envelope || envelopes.HasTime;

    /// <summary>Whether to try it on a log whose format was not named. It must be far quicker than trying.</summary>
    public virtual bool IsWorthTrying(Sample sample) => true;

    /// <summary>One of the <see cref="Fitness"/> levels, or between them.</summary>
    public virtual double Recognize(Sample sample) => sample.ShareOfEvents(CreateParser(sample, new FieldSet()));

    /// <summary>Whether two samples agree in what a parser would have to infer from them.</summary>
    public virtual bool ReadsAlike(Sample one, Sample other) => true;

    public abstract EntryParser CreateParser(Sample sample, FieldSet fields);

    public abstract Roles ChooseRoles(Sample sample, IReadOnlyList<FieldSample> fields, PolicyInput given);

    protected static Roles Standard(string source, string time, PolicyInput given) =>
        new(given.Source ?? source, given.Time ?? time, []);
}
