using System.Net;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Limen.AspNetCore;

/// <summary>Keeps what one server knows across a restart. docs/files.md has the format.</summary>
internal sealed class IdentityStateFile(
    string path,
    SignInLimits limits,
    Watch watch,
    SprayWatch sprays,
    TimeProvider clock)
{
    private const int Version = 1;

    // So that a server with very many records spends at most a twentieth of its time on saving them.
    private const int RestPerSave = 20;

    private long savedAt = clock.GetTimestamp();
    private TimeSpan rest;
    private bool isFailing;

    // A file that could be neither read nor moved is not written over.
    private string? blockage;

    public bool IsRested => clock.GetElapsedTime(savedAt) >= rest;

    /// <summary>A file that cannot be used is moved aside, since no sign-in should fail for it.</summary>
    public void Load()
    {
        try
        {
            if (File.Exists(path))
                Restore(Read());
        }
        catch (Exception fault) when (fault is JsonException or InvalidDataException || IsFileFault(fault))
        {
            var kept = $"{path}.damaged-{clock.GetUtcNow().ToUnixTimeSeconds()}";
            blockage = TryMove(kept) ? null : $"{path} can be neither read nor moved aside.";
            limits.Telemetry.FileFailed(
                $"{path} cannot be used, so Limen starts afresh. Look at {(blockage is null ? kept : path)}",
                fault);
        }
    }

    /// <summary>Returns why it could not.</summary>
    public string? Save()
    {
        if (blockage is not null)
            return blockage;
        var started = clock.GetTimestamp();
        var staged = $"{path}.{Environment.ProcessId}.new";
        try
        {
            Write(staged);
            File.Move(staged, path, overwrite: true);
            if (isFailing)
                limits.Telemetry.FileRecovered(path);
            isFailing = false;
            return null;
        }
        catch (Exception fault) when (IsFileFault(fault))
        {
            if (!isFailing)
                limits.Telemetry.FileFailed($"{path} cannot be saved, so a restart would forget the bans", fault);
            isFailing = true;
            return fault.Message;
        }
        finally
        {
            rest = RestPerSave * clock.GetElapsedTime(started);
            savedAt = clock.GetTimestamp();
        }
    }

    private static bool IsFileFault(Exception fault) => fault is IOException or UnauthorizedAccessException;

    private static IEnumerable<(string Source, T Value)> Copied<T>(ShardedTable<T> table)
        where T : struct =>
        table.Shards.SelectMany(shard =>
        {
            lock (shard.Gate)
                return shard.Table.Entries.Select(entry => (entry.Source.ToString(), entry.Value)).ToList();
        });

    private bool TryMove(string target)
    {
        try
        {
            File.Move(path, target, overwrite: true);
            return true;
        }
        catch (Exception fault) when (IsFileFault(fault))
        {
            return false;
        }
    }

    private IdentityState Read()
    {
        using var stream = File.OpenRead(path);
        var stored = JsonSerializer.Deserialize(stream, IdentityStateJson.Default.IdentityState);
        if (stored is { Version: not Version })
            throw new InvalidDataException($"It has version {stored.Version}, and this Limen reads {Version}.");
        if (stored?.IsSound() != true)
            throw new InvalidDataException("It is damaged.");

        // A damaged record throws now, and not at its source's next sign-in.
        foreach (var (_, bytes) in stored.Records)
            RecordBytes.Read(bytes);
        return stored;
    }

    private void Restore(IdentityState stored)
    {
        foreach (var (source, bytes) in stored.Records)
            limits.Records.Restore(source, new HeldRecord(bytes, IsUnshared: true));
        foreach (var count in stored.Counts)
        {
            var window = new WindowKey(count.Policy, count.Day, Windows.Day);
            limits.Counts.Add(window, count.Holder, hits: 0, new SourceCount { Hits = count.Hits });
        }

        limits.Allowed.Local = [.. stored.Allowed.Select(IPNetwork.Parse)];
        foreach (var (account, record) in stored.Accounts)
            watch.Restore(account, record);
        stored.Lockouts.ForEach(told => watch.Lockouts[told.Subject] = told);
        sprays.Told = stored.Spray;
    }

    private void Write(string staged)
    {
        var counts = limits.Counts.OpenWindows.SelectMany(window => Copied(window)
            .Where(entry => entry.Value.Hits > 0)
            .Select(entry => new StoredCount(window.Key.Policy, window.Key.Start, entry.Source, entry.Value.Hits)));
        var content = new IdentityState(
            Version,
            Copied(limits.Records.Table).Select(entry => new StoredRecord(entry.Source, entry.Value.Bytes.ToArray())),
            counts,
            [.. limits.Allowed.Local.Select(network => network.ToString())],
            new(watch.Accounts.Records),
            [.. watch.Lockouts.Values],
            sprays.Told);

        var options = new FileStreamOptions { Mode = FileMode.Create, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        using var stream = new FileStream(staged, options);
        JsonSerializer.Serialize(stream, content, IdentityStateJson.Default.IdentityState);
        stream.Flush(flushToDisk: true);
    }
}

internal sealed record StoredRecord(string Source, byte[] Record);

internal sealed record StoredCount(string Policy, long Day, string Holder, long Hits);

internal sealed record IdentityState(
    int Version,
    IEnumerable<StoredRecord> Records,
    IEnumerable<StoredCount> Counts,
    List<string> Allowed,
    Dictionary<string, AccountRecord> Accounts,
    List<Told> Lockouts,
    Told? Spray)
{
    public bool IsSound() =>
        Records.All(stored => stored is { Record: [_, ..] })
        && Counts.All(count => count is { Hits: > 0 })
        && Allowed.TrueForAll(text => IPNetwork.TryParse(text, out _))
        && Accounts.Values.All(record => record?.IsSound() == true)
        && Lockouts.TrueForAll(told => told is not null);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(IdentityState))]
internal sealed partial class IdentityStateJson : JsonSerializerContext;
