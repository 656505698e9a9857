using System.Text.Json.Serialization;
using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;

namespace Limen.Enforcing.State;

/// <summary>Keeps the names that a service has learnt, in a file that only it can read.</summary>
internal sealed class NamesKeeper
{
    private static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(5);

    private readonly SideFile<NamesFile> file;
    private readonly TimeProvider clock;
    private long lastSave;

    public NamesKeeper(string statePath, Problems problems, TimeProvider clock)
    {
        this.clock = clock;
        file = new SideFile<NamesFile>($"{statePath}.names", NamesJson.Default.NamesFile, problems, clock);
        var stored = file.Load();
        Names = new LearntNames
        {
            LearntAt = stored?.LearntAt ?? clock.GetUtcNow().ToUnixTimeSeconds(),
            Bait = stored?.Bait ?? [],
            InUse = stored?.InUse ?? [],
            Existing = stored?.Existing ?? [],
        };
    }

    public LearntNames Names { get; }

    public void SaveIfDue()
    {
        if (clock.GetElapsedTime(lastSave) >= SaveInterval)
            SaveChanges();
        file.SaveAgainIfDue();
    }

    public void SaveChanges()
    {
        if (!Names.HasChanges)
            return;
        Names.HasChanges = false;
        lastSave = clock.GetTimestamp();
        file.Save(new NamesFile(SideFile<NamesFile>.Version, Names.LearntAt, Names.Bait, Names.InUse, Names.Existing));
    }
}

internal sealed record NamesFile(
    int Version,
    long LearntAt,
    List<string> Bait,
    Dictionary<string, long> InUse,
    HashSet<string> Existing) : ISideContent
{
    public bool IsSound() => !Bait.Concat(Existing).Any(string.IsNullOrEmpty);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    WriteIndented = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(NamesFile))]
internal sealed partial class NamesJson : JsonSerializerContext;
