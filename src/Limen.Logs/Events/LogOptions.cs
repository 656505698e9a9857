using System.Globalization;
using Limen.Logs.Formats;
using Limen.Logs.Values;

namespace Limen.Logs.Events;

/// <summary>How to read logs: the user's options, checked once.</summary>
internal sealed class LogOptions
{
    private readonly bool picksSenders;

    public LogOptions(PolicyInput input, long windowSeconds, TimeProvider clock)
    {
        Input = input;
        WindowSeconds = windowSeconds;
        Clock = clock;
        Grouping = new AddressGrouping(input);
        Format = (input.Format, input.Pattern) switch
        {
            (null, null) => null,
            ({ } name, null) => KnownFormats.Named(name),
            (null, { } pattern) => PatternFormat.OfUser(pattern),
            _ => throw new InputException("--pattern stands in for --format. Give one or the other."),
        };
        Hit = [.. input.Hit.Select(text => FieldTest.Parse(text, "--hit"))];
        Success = [.. input.Success.Select(text => FieldTest.Parse(text, "--success"))];
        Where = [.. input.Where.Select(text => FieldTest.Parse(text, "--where"))];
        Weight = input.Weight is null ? null : HitWeight.Parse(input.Weight);
        picksSenders = Where.Any(test =>
            test.PicksOneOf
            && test.Field.Replace(Dialect.EnvelopePrefix, "", StringComparison.Ordinal) is "program" or "uid");
        Zone = input.Timezone is null ? clock.LocalTimeZone : FindZone(input.Timezone);
        DateOrder = input.DateOrder?.ToUpperInvariant() switch
        {
            null => DateOrder.Unknown,
            "DMY" => DateOrder.DayFirst,
            "MDY" => DateOrder.MonthFirst,
            _ => throw new InputException($"--date-order must be dmy or mdy, not '{input.DateOrder}'."),
        };
    }

    public PolicyInput Input { get; }

    public long WindowSeconds { get; }

    public TimeProvider Clock { get; }

    public AddressGrouping Grouping { get; }

    public LogFormat? Format { get; }

    public Recognizer Recognizer => field ??= new(Format, Input.Source, picksSenders) { IsForLogins = Remembers };

    public IReadOnlyList<FieldTest> Hit { get; }

    public IReadOnlyList<FieldTest> Success { get; }

    public IReadOnlyList<FieldTest> Where { get; }

    public HitWeight? Weight { get; }

    public TimeZoneInfo Zone { get; }

    public DateOrder DateOrder { get; }

    /// <summary>The year of the first stamp that lacks one.</summary>
    public int? Year { get; init; }

    public Population Population { get; init; } = Population.Everyone;

    /// <summary>Whether they are read for a limit that remembers, which needs successes and accounts.</summary>
    public bool Remembers { get; init; }

    /// <summary>Whether that limit can do without the successes.</summary>
    public bool AcceptsFailuresOnly { get; init; }

    /// <summary>Whether each event is to carry its result and its account, although no limit needs them.</summary>
    public bool ShowsLogins { get; init; }

    /// <summary>Whether fail2ban is to be replayed on them.</summary>
    public bool ReplaysFail2ban { get; init; }

    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Small enough to be parsed while it is still in the core's cache.</summary>
    public int ChunkBytes { get; init; } = 256 * 1024;

    private static TimeZoneInfo FindZone(string name)
    {
        if (name.ToUpperInvariant() is "UTC" or "Z" or "GMT")
            return TimeZoneInfo.Utc;
        if (name is ['+' or '-', .. var digits]
            && TimeSpan.TryParseExact(digits, [@"hh\:mm", "hhmm", "hh"], CultureInfo.InvariantCulture, out var offset)
            && offset.TotalHours <= 14)
        {
            return TimeZoneInfo.CreateCustomTimeZone(name, name[0] == '-' ? -offset : offset, name, name);
        }

        return TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone)
            ? zone
            : throw new InputException(
                $"--timezone: '{name}' is not a known zone. "
                    + "Write UTC, a name such as Europe/Berlin, or an offset such as +02:00.");
    }
}
