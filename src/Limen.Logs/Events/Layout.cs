using Limen.Logs.Entries;
using Limen.Logs.Formats;
using Limen.Logs.Values;

namespace Limen.Logs.Events;

/// <summary>
/// A field that the user or the format named, and the slots that can supply it: its own name, then what it is short
/// for.
/// </summary>
internal sealed record NamedField(string Name, string Flag, int[] Slots);

/// <summary>
/// How one file is read: its format, its fields, and which of them are the source, the time and the tests.
/// </summary>
internal sealed class Layout
{
    private readonly FieldSet wanted;

    private Layout(string fileName, Sample sample, Dialect dialect, LogOptions options)
    {
        FileName = fileName;
        Dialect = dialect;
        Options = options;
        wanted = new FieldSet { WantsRemarks = options.ReplaysFail2ban };
        var format = dialect.Format;
        Fields = FieldSample.Discover(sample.Bytes, dialect.CreateParser);
        Roles = format.ChooseRoles(dialect.Inside, Fields, options.Input);
        Source = Name(Roles.Source, "--source");
        string[] timeParts = Has(Roles.Time) ? [Roles.Time] : Roles.Time.Split(Roles.Joiner, 2);
        Time = [.. timeParts.Select(part => Name(part, "--time"))];
        Logins = LoginReading.Of(format, Fields, options);
        Success = Logins.Success.Count > 0 ? Bind(Logins.Success) : null;
        Hit = Bind(Logins.Failure);
        Where = Bind(options.Where);
        WeightSlots = options.Weight is { } weight ? Name(weight.Field, "--weight").Slots : [];

        var population = options.Population;
        var isMadeLogins = population.IsForOperator && (Success is not null || options.Remembers);
        IsLogins = population.IsLogins(format) || isMadeLogins;
        Ordinary = population.OrdinaryIn(format) is { } ordinary ? Bind(ordinary) : null;
        if (IsLogins && !format.IsAboutLogins && population.Ordinary.Count == 0)
            Ordinary = Success;
        Hostile = population.Hostile.Count > 0 ? Bind(population.Hostile) : null;
        if (population.IsForOperator && UsualNames.Label(Fields, prefersUser: IsLogins) is { } label)
            LabelSlot = wanted.Add(label);
        if (population.IsForOperator && Has("asset"))
            AssetSlot = wanted.Add("asset");
        if (options.Input.Account is { } named)
            AccountSlot = Name(named, "--account").Slots[0];
        else if (Logins.Account is { } account && (options.Remembers || options.ShowsLogins))
            AccountSlot = wanted.Add(account);
        Parser = dialect.CreateParser(wanted);

        // Sentinel writes the zone in the column's name, not in its values.
        IsUtc = format.IsUtc(dialect.Inside) || UsualNames.Plain(Roles.Time).EndsWith("utc", StringComparison.Ordinal);
        var isFormatCertain = !dialect.IsGuess || options.Format is not null;
        if (format.HasFixedFields && isFormatCertain && Missing().FirstOrDefault() is { } missing)
            throw UnknownField(missing);
    }

    public string FileName { get; }

    public Dialect Dialect { get; }

    public LogFormat Format => Dialect.Format;

    public LogOptions Options { get; }

    public IReadOnlyList<FieldSample> Fields { get; }

    public Roles Roles { get; }

    public List<NamedField> Named { get; } = [];

    public NamedField Source { get; }

    /// <summary>One field, or a date and a time of day.</summary>
    public NamedField[] Time { get; }

    public LoginReading Logins { get; }

    /// <summary>Null if the format knows its logins, or the log has none.</summary>
    public (FieldTest Test, int[] Slots)[]? Success { get; }

    public (FieldTest Test, int[] Slots)[] Hit { get; }

    /// <summary>Whether each event says if it is a login.</summary>
    public bool ShowsOutcomes => Format.IsAboutLogins || Success is not null || Options.Remembers;

    public (FieldTest Test, int[] Slots)[] Where { get; }

    /// <summary>Null if no event makes its source ordinary.</summary>
    public (FieldTest Test, int[] Slots)[]? Ordinary { get; }

    /// <summary>Null if no event makes its source hostile.</summary>
    public (FieldTest Test, int[] Slots)[]? Hostile { get; }

    public int[] WeightSlots { get; }

    public int LabelSlot { get; } = FieldSet.Unwanted;

    public int AssetSlot { get; } = FieldSet.Unwanted;

    public int AccountSlot { get; } = FieldSet.Unwanted;

    public bool IsLogins { get; }

    public bool IsUtc { get; }

    /// <summary>Stands at the next unread line. Threads parse with forks of it.</summary>
    public EntryParser Parser { get; }

    /// <summary>Of the dialects that share a file, the best that has the fields which the options name.</summary>
    public static Layout Of(string fileName, Sample sample, IReadOnlyList<Dialect> dialects, LogOptions options)
    {
        InputException? firstRefusal = null;
        foreach (var dialect in dialects.Where((dialect, rank) => rank == 0 || !dialect.Format.GuessesRoles))
        {
            try
            {
                return new Layout(fileName, sample, dialect, options);
            }
            catch (InputException refusal)
            {
                firstRefusal ??= refusal;
            }
        }

        throw firstRefusal ?? UnknownFormat(sample);
    }

    public static InputException UnknownFormat(Sample sample) =>
        new(
            "the format was not recognized. Describe it with --pattern, "
                + "name one with --format to see why its lines do not fit, or leave this file out.")
        {
            Details = PatternHint.For(sample),
        };

    /// <summary>Whether the lines of both files show one way to read them.</summary>
    public bool IsLike(Layout other) =>
        Dialect.Name == other.Dialect.Name
        && Dialect.Senders == other.Dialect.Senders
        && Roles.Source == other.Roles.Source
        && Roles.Time == other.Roles.Time
        && Logins.Account == other.Logins.Account
        && Logins.Success.Select(test => test.Text).SequenceEqual(other.Logins.Success.Select(test => test.Text))
        && Format.ReadsAlike(Dialect.Inside, other.Dialect.Inside);

    /// <summary>The named fields that the start of the file lacks.</summary>
    public IEnumerable<NamedField> Missing() =>
        Named.Where(field => !Has(field.Name) && !(AliasOf(field.Name) is { } target && Has(target)));

    public InputException UnknownField(NamedField field)
    {
        var known = Fields.Select(each => each.Name).Concat(Format.Aliases.Keys).Distinct().Take(200);
        return new InputException(
            $"no record has the field '{field.Name}'. Give {field.Flag} one of these: {string.Join(", ", known)}.");
    }

    private (FieldTest Test, int[] Slots)[] Bind(IEnumerable<FieldTest> tests) =>
        [.. tests.Select(test => (test, Name(test.Field, test.Flag).Slots))];

    private bool Has(string name) => Fields.Any(field => field.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    private string? AliasOf(string name) => Format.Aliases.GetValueOrDefault(name.ToLowerInvariant());

    private NamedField Name(string name, string flag)
    {
        Named.Add(
            new NamedField(
                name,
                flag,
                AliasOf(name) is { } target ? [wanted.Add(name), wanted.Add(target)] : [wanted.Add(name)]));
        return Named[^1];
    }
}
