using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Limen;

/// <summary>A failure that is a hit unless its source soon logs in to that account.</summary>
internal sealed record PendingHit(long Time, string Source, long Hits);

/// <summary>One UTC day of an account that had a hit. Its sources are the first few, and are kept for a day.</summary>
internal sealed record AccountDay(
    long FirstHit,
    long LastHit,
    long Hits,
    ImmutableArray<string> Sources,
    bool IsFlagged)
{
    public const int MostSources = 50;

    /// <summary>A phone with an old password may well have two addresses in a day.</summary>
    public const int ManySources = 3;

    [JsonIgnore]
    public long Start => Windows.StartOf(FirstHit, Windows.Day);
}

/// <summary>A password login from a source that was new to the account.</summary>
internal sealed record Newcomer(long Time, string Source);

/// <summary>All that <see cref="AccountWatch"/> knows of one account. It does not hold the name.</summary>
internal sealed record AccountRecord(
    long InUseSince,
    long LatestLogin,
    ImmutableArray<PendingHit> Pending,
    ImmutableArray<AccountDay> Days,
    ImmutableArray<Told> Told,
    Newcomer? Newcomer = null)
{
    public static AccountRecord Empty { get; } = new(InUseSince: 0, LatestLogin: 0, [], [], []);

    public bool IsInUseAt(long time, long memorySeconds) => LatestLogin != 0 && time - LatestLogin < memorySeconds;

    public AccountDay? DayOf(long time) => Days.FirstOrDefault(day => day.Start == Windows.StartOf(time, Windows.Day));

    public Told? ToldOf(FindingKind kind, string subject) =>
        Told.FirstOrDefault(told => told.Kind == kind && told.Subject == subject);

    /// <summary>Whether it can be used after being read. JSON's own types allow a null in a list.</summary>
    public bool IsSound() =>
        !Pending.IsDefault && !Days.IsDefault && !Told.IsDefault
        && Pending.All(hit => hit is { Hits: > 0 })
        && Days.All(day => day is { Hits: > 0, Sources.IsDefault: false } && !day.Sources.Any(string.IsNullOrEmpty))
        && Told.All(told => told is not null);

    /// <summary>
    /// Joins a copy that went on alone in an outage. Both may hold a hit, so the higher count stands.
    /// </summary>
    public AccountRecord JoinedWith(AccountRecord other) =>
        (LatestLogin >= other.LatestLogin ? this : other) with
        {
            Pending =
                [.. Pending.Union(other.Pending).Where(IsUncounted).Where(other.IsUncounted).OrderBy(hit => hit.Time)],
            Days = [.. Days.Concat(other.Days).OrderByDescending(day => day.Hits).DistinctBy(day => day.Start)],
            Told =
            [
                .. Told.Concat(other.Told)
                    .OrderByDescending(told => told.LatestCause)
                    .DistinctBy(told => (told.Kind, told.Subject)),
            ],
        };

    private bool IsUncounted(PendingHit hit)
    {
        if (Pending.Contains(hit))
            return true;

        var day = DayOf(hit.Time);
        return day is null || day.LastHit < hit.Time;
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(AccountRecord))]
internal sealed partial class AccountJson : JsonSerializerContext;
