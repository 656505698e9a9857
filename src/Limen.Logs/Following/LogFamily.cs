using Limen.Logs.Inputs;
using Limen.Logs.Values;

namespace Limen.Logs.Following;

/// <summary>Keeps open the logs of a place, and the files that rotation has made of them.</summary>
internal sealed class LogFamily(LogPlace place, List<FileCursor> cursors, TimeProvider clock, Action<string> warn)
    : IDisposable
{
    // A writer may go on with a file that was moved away, until it is told to reopen.
    private const int LingerSeconds = 60;

    // An archive that changed so lately may be unfinished, and not damaged.
    private const int StillWritingSeconds = 5;

    // Rotation takes a log away for a moment, or leaves it another user's.
    private static readonly TimeSpan LongestRotation = TimeSpan.FromSeconds(15);

    private int refreshes;
    private string? complaint;
    private long? faultySince;
    private bool hasSeenLog;

    public List<FileView> Files { get; private set; } = [];

    /// <summary>Why the log cannot be read, once that has lasted longer than a rotation.</summary>
    public string? Trouble =>
        faultySince is { } since && clock.GetElapsedTime(since) > LongestRotation ? complaint : null;

    private bool IsStarting => refreshes == 1;

    public bool IsJustWritten(FileView file) => file.Version.LastWrite > clock.GetUtcNow().AddSeconds(-LingerSeconds);

    public void Dispose() => Files.ForEach(file => file.Dispose());

    /// <summary>
    /// Opens the rotated files before the log itself: a copy that is seen is then never newer than the original that is
    /// seen.
    /// </summary>
    /// <returns>The files that are now under a log's own name.</returns>
    public List<FileView> Refresh(DateTimeOffset horizon, bool wantsOldWindows)
    {
        refreshes++;
        var files = new List<FileView>();
        var names = Guarded(place.Path, place.Find, isVital: false)
            ?? new LogNames(place.IsSet ? [] : [place.Path], []);
        foreach (var name in names.Rotations)
            Keep(OpenIfRecent(name, HorizonOf(name)), files);

        // Kubernetes rotates in the folder that its links lead to. While running, the open file sees to that.
        foreach (var link in IsStarting ? names.Originals : [])
        {
            foreach (var name in Guarded(link, () => RotationsBehind(link), isVital: false) ?? [])
                Keep(OpenIfRecent(name, HorizonOf(name)), files);
        }

        // After a restart, a file that was being read may be under any name.
        if (IsStarting && cursors.Count > 0)
        {
            foreach (var name in Guarded(place.Path, place.Neighbours, isVital: false) ?? [])
                Keep(OpenIfKnown(name), files);
        }

        complaint = null;
        var opened = names.Originals.Select(name =>
            place.IsSet ? OpenIfRecent(name, HorizonOf(name)) : Guarded(name, () => Open(name)));
        var originals = opened.Select(file => Keep(file, files)).OfType<FileView>().ToList();
        originals.ForEach(file => file.LastHeldName = clock.GetUtcNow());
        var isNothingOpen = place.IsSet ? files.Count == 0 : originals.Count == 0;
        if (isNothingOpen)
            WarnOfAbsence();
        else
            hasSeenLog = true;

        var isLogMissing = place.IsSet ? names.Originals.Count == 0 : originals.Count == 0;
        if (isLogMissing)
            complaint ??= $"There is no log at {place.Path}, so no guesser is seen. Restore it, or name its new place.";
        faultySince = complaint is null ? null : faultySince ?? clock.GetTimestamp();

        Files.ForEach(file => KeepOrClose(file, files));
        Files = files;
        return originals;

        // Where old windows count, a quiet file must keep its cursor, or it would be read again when it next grows.
        DateTimeOffset HorizonOf(string name) =>
            wantsOldWindows && (place.IsSet || place.NamedSiblings.Contains(name)) ? DateTimeOffset.MinValue : horizon;
    }

    private static IReadOnlyList<string> RotationsBehind(string name) =>
        new FileInfo(name).LinkTarget is null ? [] : new LogPlace(SymbolicLinks.Resolve(name)).Find().Rotations;

    // In the midst of a rotation, one file can be seen under two names.
    private static FileView? Keep(FileView? file, List<FileView> files)
    {
        if (file is null)
            return null;
        if (files.Find(other => other.Id == file.Id) is { } twin)
        {
            file.Dispose();
            return twin;
        }

        files.Add(file);
        return file;
    }

    // A pipe has no length, and opening one would wait for its writer.
    private static bool HasLinesSince(string name, DateTimeOffset horizon) =>
        new FileInfo(SymbolicLinks.Resolve(name)) is { Exists: true, Length: > 0 } file
        && file.LastWriteTimeUtc >= horizon;

    private void WarnOfAbsence()
    {
        if (IsStarting)
        {
            warn(
                place.IsSet
                    ? $"{place.Path} has no file with recent lines yet; waiting for one"
                    : $"{place.Path} does not exist yet; waiting for it");
        }
        else if (hasSeenLog && !place.IsSet && !Directory.Exists(Path.GetDirectoryName(place.Path)))
        {
            // Rotation takes a file away for a while, but never its folder.
            var glob = DockerFiles.GlobAround(place.Path) is { } all ? $"'{all}'" : "a glob";
            warn($"{place.Path} is gone, with its folder. If the log goes on in a new folder, follow {glob} instead.");
        }
    }

    /// <summary>
    /// A file that was open stays so while it may still have lines to give, even under no known name.
    /// </summary>
    private void KeepOrClose(FileView file, List<FileView> files)
    {
        file.Refresh();
        var cutoff = clock.GetUtcNow().AddSeconds(-LingerSeconds);
        var lingers =
            file.Version.LastWrite > cutoff
            || file.LastHeldName > cutoff
            || cursors.Exists(cursor => cursor.FileId == file.Id && cursor.DrainedVersion != file.Version);
        var isLeft = lingers && !files.Exists(other => other.Id == file.Id);
        if (isLeft && Guarded(file.Path, () => file.Head, isVital: false) is not null)
            files.Add(file);
        else
            file.Dispose();
    }

    private FileView? OpenIfRecent(string name, DateTimeOffset horizon) =>
        Guarded(name, () => HasLinesSince(name, horizon) ? Open(name) : null, isVital: false);

    private FileView? Open(string name)
    {
        var file = FileView.TryOpen(name);
        try
        {
            if (file is not null
                && !cursors.Exists(cursor => cursor.FileId == file.Id && cursor.DrainedVersion == file.Version))
            {
                _ = file.Head;
            }

            return file;
        }
        catch (Exception fault)
        {
            // An archive that is still being written looks truncated. Its lines are in the original until it is whole.
            file!.Dispose();
            var mayBeArchive = fault is not InputException && name != place.Path;
            if (mayBeArchive && file.Version.LastWrite > clock.GetUtcNow().AddSeconds(-StillWritingSeconds))
                return null;

            throw fault is InputException ? InputException.In(name, fault) : fault;
        }
    }

    private FileView? OpenIfKnown(string name)
    {
        FileView? file = null;
        try
        {
            file = new FileInfo(name) is { Exists: true, Length: > 0, LinkTarget: null }
                ? FileView.TryOpen(name)
                : null;
            if (file is not null && cursors.Exists(cursor => cursor.FileId == file.Id && cursor.IsHeldBy(file)))
                return file;
        }
        catch (Exception fault) when (fault is InputException || InputException.IsFileFault(fault))
        {
            // Other programs' files share the folder, and need not be readable.
        }

        file?.Dispose();
        return null;
    }

    /// <summary>
    /// At the start, a log that cannot be read is an error. Later it is a warning, and is tried again.
    /// </summary>
    public T? Guarded<T>(string name, Func<T> action, bool isVital = true)
    {
        try
        {
            return action();
        }
        catch (Exception fault) when (InputException.IsFileFault(fault) || (fault is InputException && !isVital))
        {
            var error = fault as InputException ?? InputException.Unreadable(name, fault);
            if (fault is UnauthorizedAccessException || name == place.Path)
                complaint = $"No guesser is seen in {error.Message}";
            if (IsStarting && name == place.Path && (isVital || place.IsSet))
                throw error;
            warn(error.Message);
            return default;
        }
    }
}
