using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Limen.Logs.Values;

namespace Limen.Enforcing.Host;

/// <summary>The content of a <see cref="SideFile{T}"/>.</summary>
internal interface ISideContent
{
    int Version { get; }

    /// <summary>Whether every value can be used. JSON's own types do not show that of an address or a null.</summary>
    bool IsSound();
}

/// <summary>A small JSON file beside a state, which so outlives damage to that. Only its service reads it.</summary>
internal sealed class SideFile<T>(string path, JsonTypeInfo<T> type, Problems problems, TimeProvider clock)
    where T : class, ISideContent
{
    public const int Version = 1;

    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(5);

    private (T Content, long Since)? unsaved;

    /// <summary>Null if there is none, or if it cannot be used, which is then a problem until a restart.</summary>
    public T? Load()
    {
        try
        {
            if (!File.Exists(path))
                return null;
            var content = JsonSerializer.Deserialize(File.ReadAllText(path), type);
            if (content is { Version: not Version })
                throw new InvalidDataException($"it has version {content.Version}, and this Limen reads {Version}");
            return content?.IsSound() == true ? content : throw new InvalidDataException("it is damaged");
        }
        catch (Exception fault) when (fault is JsonException || InputException.IsFileFault(fault))
        {
            var cause = fault is JsonException ? "it is damaged" : fault.Message.TrimEnd('.');
            var kept = OutputFiles.MoveAside(path, clock) ?? path;
            problems.Raise($"read {path}", $"{path} cannot be used: {cause}. Look at {kept}, and restart the service.");
            return null;
        }
    }

    /// <summary>Returns why it could not, which is a problem until <see cref="SaveAgainIfDue"/> succeeds.</summary>
    public string? Save(T content)
    {
        try
        {
            using var files = new OutputFiles();
            files.Stage(path, stream => JsonSerializer.Serialize(stream, content, type), isState: true);
            files.Commit();
            unsaved = null;
            problems.Clear($"write {path}", $"{path} is saved again.");
            return null;
        }
        catch (Exception fault) when (OutputFiles.IsWriteFault(fault))
        {
            unsaved = (content, clock.GetTimestamp());
            problems.Raise($"write {path}", $"{fault.Message} Limen goes on from memory. See to that disk.");
            return fault.Message;
        }
    }

    public void SaveAgainIfDue()
    {
        if (unsaved is var (content, since) && clock.GetElapsedTime(since) >= RetryInterval)
            Save(content);
    }
}
