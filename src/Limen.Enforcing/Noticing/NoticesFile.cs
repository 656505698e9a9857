using System.Text.Json.Serialization;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Noticing;

/// <summary>A notice that one receiver has yet to take.</summary>
internal sealed record Waiting(Channel Channel, Notice Notice);

/// <summary>The findings of one kind in a UTC day.</summary>
/// <param name="Count">How many there were.</param>
/// <param name="Held">The first of those that wait for the day's end.</param>
internal sealed record KindToday(int Count, IReadOnlyList<Notice> Held);

/// <summary>What <see cref="NoticeBoard"/> keeps across a restart.</summary>
internal sealed record NoticesFile(int Version) : ISideContent
{
    /// <summary>The recent ones, oldest first.</summary>
    public required List<Notice> Findings { get; init; }

    public required List<Waiting> Waiting { get; init; }

    /// <summary>The start of the day that <see cref="Today"/> is of, in Unix seconds.</summary>
    public long Day { get; set; }

    public required Dictionary<string, KindToday> Today { get; init; }

    /// <summary>The faults that were told of and have not ended, by their causes.</summary>
    public required Dictionary<string, string> Faults { get; init; }

    /// <summary>When the latest digest was made, or digests were first asked for.</summary>
    public long? DigestAt { get; set; }

    public static NoticesFile New() =>
        new(SideFile<NoticesFile>.Version) { Findings = [], Waiting = [], Today = [], Faults = [] };

    public bool IsSound() =>
        Findings.TrueForAll(IsWhole)
        && Waiting.TrueForAll(one => IsWhole(one?.Notice) && Enum.IsDefined(one!.Channel))
        && Today.Values.All(kind => kind is not null && kind.Held.All(IsWhole))
        && Faults.Values.All(sentence => sentence is not null);

    private static bool IsWhole(Notice? notice) =>
        notice is not null && DateTimeOffset.TryParse(notice.Time, out _) && !notice.Sources.Any(string.IsNullOrEmpty);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    WriteIndented = true,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(NoticesFile))]
internal sealed partial class NoticesJson : JsonSerializerContext;
