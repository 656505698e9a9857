using Limen.Enforcing.Host;
using Limen.Logs.Values;

namespace Limen.Enforcing.State;

/// <summary>Owns a state file: locks it, loads it, and saves it as often as its size allows.</summary>
internal sealed class StateKeeper : IDisposable
{
    private const string Cause = "state";

    private readonly string path;
    private readonly LiveState state;
    private readonly IHost host;
    private readonly Problems problems;
    private readonly FileStream lockFile;
    private long lastSave;
    private TimeSpan interval;

    public StateKeeper(string path, string? policyPath, LiveState state, IHost host, Problems problems)
    {
        this.path = path;
        this.state = state;
        this.host = host;
        this.problems = problems;
        try
        {
            lockFile = new FileStream(path + ".lock", FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (Exception fault) when (OutputFiles.IsWriteFault(fault))
        {
            throw fault is IOException && File.Exists(path + ".lock")
                ? new InputException(
                    $"The state {path} is in use by another limen. Give each process its own state file.",
                    fault)
                : OutputFiles.CannotWrite(path, fault);
        }

        try
        {
            using var stream = File.Exists(path) ? File.OpenRead(path) : null;
            if (stream is not null)
                StateFile.Read(stream, state);
        }
        catch (Exception fault) when (InputException.IsFileFault(fault))
        {
            lockFile.Dispose();
            throw new InputException(
                $"The state {path} cannot be used: {fault.Message.TrimEnd('.')}. It was left as it is. "
                    + "Move it away to start afresh; alerts of open windows may then repeat.",
                fault);
        }

        // The lock file is not empty while a run lasts. After a crash or a new policy, Redis may be past a threshold
        // with no alert out.
        IsNew = !File.Exists(path);
        var hasNewPolicy = policyPath is null || File.GetLastWriteTimeUtc(policyPath) > File.GetLastWriteTimeUtc(path);
        if (!IsNew && (lockFile.Length > 0 || hasNewPolicy))
            state.Stores.Counts.InterruptedAt = host.Clock.GetUtcNow().ToUnixTimeSeconds() + 1;

        lockFile.SetLength(1);
    }

    /// <summary>Whether there was no state to go on from.</summary>
    public bool IsNew { get; }

    public bool HasChanges { get; set; }

    /// <summary>Saves all that it holds, before the present is known.</summary>
    public void SaveWhole() => Save(long.MinValue / 2);

    public void Save(long time)
    {
        var started = host.Clock.GetTimestamp();
        using var files = new OutputFiles();
        files.Stage(path, stream => StateFile.Write(stream, state, time), isState: true);
        files.Commit();

        // Saving takes at most a twentieth of the time. What is not saved is read again, so nothing depends on this.
        HasChanges = false;
        lastSave = host.Clock.GetTimestamp();
        interval = TimeSpan.FromSeconds(Math.Max(0.2, 20 * host.Clock.GetElapsedTime(started).TotalSeconds));
    }

    /// <summary>Saves for the last time, and marks the run as having ended cleanly.</summary>
    public void Close(long time)
    {
        Save(time);
        lockFile.SetLength(0);
    }

    public void SaveIfDue(long time)
    {
        if (HasChanges && host.Clock.GetElapsedTime(lastSave) >= interval)
            TrySave(time);
    }

    /// <summary>Returns why it could not. A full disk must not stop the bans, so that is only a problem.</summary>
    public string? TrySave(long time)
    {
        try
        {
            Save(time);
            problems.Clear(Cause, "The state is saved again.");
            return null;
        }
        catch (Exception fault) when (OutputFiles.IsWriteFault(fault))
        {
            problems.Raise(Cause, $"{fault.Message} Alerts go on, and saving is retried.");
            HasChanges = true;
            lastSave = host.Clock.GetTimestamp();
            interval = TimeSpan.FromSeconds(5);
            return fault.Message;
        }
    }

    public void Dispose() => lockFile.Dispose();
}
