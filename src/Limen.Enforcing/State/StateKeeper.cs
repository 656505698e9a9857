using Limen.Enforcing.Host;
using Limen.Logs.Values;

namespace Limen.Enforcing.State;

/// <summary>Owns a state file: locks it, loads it, and saves it as often as its size allows.</summary>
internal sealed class StateKeeper(string path, LiveState state, IHost host, Problems problems) : IDisposable
{
    private const string Cause = "write state";

    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(5);

    // It is not empty while a run lasts, so the next can tell a crash. Null while the disk takes no such file.
    private FileStream? lockFile;
    private bool isStillDamaged;
    private long lastSave;
    private TimeSpan interval;

    /// <summary>Whether to go on from memory where the disk or the file would otherwise stop the service.</summary>
    public bool GoesOn { get; init; }

    /// <summary>Saves what the state is of no use without, such as a new key. It throws if it cannot.</summary>
    public Action? SaveFirst { get; init; }

    /// <summary>Whether there was no state to go on from.</summary>
    public bool IsNew { get; private set; }

    public bool HasChanges { get; set; }

    private string LockPath => path + ".lock";

    /// <param name="policyPath">Null if the policy may have changed at any time.</param>
    public void Load(string? policyPath)
    {
        var wasInterrupted = new FileInfo(LockPath) is { Exists: true, Length: > 0 };
        try
        {
            Lock();
        }
        catch (IOException) when (GoesOn)
        {
            // The first save meets the same fault, and makes it a problem.
        }

        IsNew = !File.Exists(path) || !TryRead();

        // After a crash or a new policy, Redis may be past a threshold with no alert out.
        var hasNewPolicy = policyPath is null || File.GetLastWriteTimeUtc(policyPath) > File.GetLastWriteTimeUtc(path);
        if (!IsNew && (wasInterrupted || hasNewPolicy))
            state.Stores.Counts.InterruptedAt = host.Clock.GetUtcNow().ToUnixTimeSeconds() + 1;
    }

    /// <summary>Saves all that it holds, before the present is known.</summary>
    public void SaveAtStart() => SaveOrGoOn(Windows.LongAgo);

    /// <summary>Saves for the last time, and marks the run as having ended cleanly.</summary>
    public void Close(long time)
    {
        if (SaveOrGoOn(time))
            lockFile!.SetLength(0);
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
        catch (Exception fault) when (fault is InputException || OutputFiles.IsWriteFault(fault))
        {
            problems.Raise(Cause, $"{fault.Message} Alerts go on, and saving is retried. See to that disk.");
            HasChanges = true;
            (lastSave, interval) = (host.Clock.GetTimestamp(), RetryInterval);
            return fault.Message;
        }
    }

    public void Dispose() => lockFile?.Dispose();

    private bool SaveOrGoOn(long time)
    {
        if (GoesOn)
            return TrySave(time) is null;
        Save(time);
        return true;
    }

    private void Save(long time)
    {
        var started = host.Clock.GetTimestamp();
        if (lockFile is null)
            Lock();
        if (isStillDamaged && File.Exists(path))
        {
            var aside = OutputFiles.MoveAside(path, host.Clock);
            if (aside is null)
                throw new IOException($"cannot move the damaged {path} aside.");
        }

        isStillDamaged = false;
        SaveFirst?.Invoke();

        using var files = new OutputFiles();
        files.Stage(path, stream => StateFile.Write(stream, state, time), isState: true);
        files.Commit();

        // Saving takes at most a twentieth of the time. What is not saved is read again, so nothing depends on this.
        HasChanges = false;
        lastSave = host.Clock.GetTimestamp();
        interval = TimeSpan.FromSeconds(Math.Max(0.2, 20 * host.Clock.GetElapsedTime(started).TotalSeconds));
    }

    private void Lock()
    {
        const int WouldBlock = 11;
        try
        {
            if (GoesOn)
                OutputFiles.CreatePrivateFolder(Path.GetDirectoryName(path)!);
            lockFile = new FileStream(LockPath, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            lockFile.SetLength(1);
        }
        catch (IOException fault) when (OperatingSystem.IsLinux() ? fault.HResult == WouldBlock : File.Exists(LockPath))
        {
            throw new InputException(
                $"The state {path} is in use by another limen. Give each process its own state file.",
                fault);
        }
        catch (Exception fault) when (OutputFiles.IsWriteFault(fault))
        {
            throw OutputFiles.CannotWrite(path, fault.InnerException ?? fault);
        }
    }

    private bool TryRead()
    {
        try
        {
            using var stream = File.OpenRead(path);
            StateFile.Read(stream, state);
            return true;
        }
        catch (Exception fault) when (InputException.IsFileFault(fault))
        {
            var cause = $"{path} cannot be used: {fault.Message.TrimEnd('.')}.";
            if (!GoesOn)
            {
                throw new InputException(
                    $"--state {cause} It was left as it is. Move it away to start afresh; alerts of open windows may "
                        + "then repeat.",
                    fault);
            }

            var aside = OutputFiles.MoveAside(path, host.Clock);
            isStillDamaged = aside is null;
            host.Warn($"{cause} It is kept as {aside ?? path}, and the records are rebuilt from the log.");
            return false;
        }
    }
}
