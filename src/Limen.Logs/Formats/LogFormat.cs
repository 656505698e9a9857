using Limen.Logs.Records;

namespace Limen.Logs.Formats;

/// <summary>Which fields are the source and the time, with remarks on how they were chosen.</summary>
internal sealed record Roles(string Source, string Time, IReadOnlyList<string> Notes, bool AreGuessed = false)
{
    /// <summary>Joins a date field and a time field, as in <c>date+time</c>.</summary>
    public const char Joiner = '+';
}

/// <summary>How well a sample fits a format. The best fit wins.</summary>
internal static class Fitness
{
    public const double None = 0;

    /// <summary>Nothing speaks against it, and nothing for it yet.</summary>
    public const double Possible = 0.001;

    /// <summary>The right container, such as JSON. Line formats score up to this, by their share of the lines.</summary>
    public const double Generic = 1;

    /// <summary>As <see cref="Possible"/>, for a format within JSON, which must outrank JSON itself.</summary>
    public const double PossibleJson = Generic + Possible;

    /// <summary>Has the format's own marks.</summary>
    public const double Marked = 2;
}

/// <summary>A log format. <see cref="KnownFormats"/> lists them.</summary>
internal abstract class LogFormat(string name)
{
    public string Name { get; } = name;

    /// <summary>Short names for the format's own fields.</summary>
    public virtual IReadOnlyDictionary<string, string> Aliases { get; } = new Dictionary<string, string>();

    /// <summary>Whether a field that the start of a file lacks cannot turn up later.</summary>
    public virtual bool HasFixedFields => false;

    /// <summary>Whether stamps with no offset are UTC by definition.</summary>
    public virtual bool IsUtc => false;

    /// <summary>Whether its hits are failed logins, and a field <c>outcome</c> is <c>failure</c> or <c>success</c>.</summary>
    public virtual bool IsAboutLogins => false;

    /// <summary>Whether a file can hold this format and others at once.</summary>
    public virtual bool SharesFiles => false;

    /// <summary>One of the <see cref="Fitness"/> levels, or between them.</summary>
    public abstract double Recognize(Sample sample);

    public abstract RecordParser CreateParser(Sample sample, FieldSet fields);

    public abstract Roles ChooseRoles(IReadOnlyList<FieldSample> fields, PolicyInput given);

    protected static Roles Standard(string source, string time, PolicyInput given) => new(given.Source ?? source, given.Time ?? time, []);
}
