using Limen.Logs.Values;

namespace Limen.Logs.Following;

/// <summary>Keeps open a log and the files that rotation has made of it.</summary>
internal sealed class LogFamily(string path, List<FileCursor> cursors, TimeProvider clock, Action<string> warn) : IDisposable
{
    // A writer may go on with a file that was moved away, until it is told to reopen.
    private const int LingerSeconds = 60;

    private int refreshes;

    public List<FileView> Files { get; private set; } = [];

    private bool IsStarting => refreshes == 1;

    public void Dispose() => Files.ForEach(file => file.Dispose());

    /// <summary>Opens the rotated files before the log itself: a copy that is seen is then never newer than the original that is seen.</summary>
    /// <returns>The file now under the log's own name, if there is one.</returns>
    public FileView? Refresh(DateTimeOffset horizon)
    {
        refreshes++;
        var (before, files) = (Files, new List<FileView>());
        var folder = new FileInfo(path).Directory!;
        var name = Path.GetFileName(path);

        // After a restart, a file that was being read may be under any name.
        var searchesAll = IsStarting && cursors.Count > 0;
        foreach (var sibling in Guarded(folder.FullName, () => folder.Exists ? folder.GetFiles(searchesAll ? "*" : name + "*") : []) ?? [])
        {
            var isWanted = Generations.IsRotationOf(name, sibling.Name) && sibling.Exists && sibling.LastWriteTimeUtc >= horizon;
            if (isWanted || (searchesAll && sibling.Name != name && sibling is { Exists: true, Length: > 0, LinkTarget: null }))
                Keep(isWanted ? Guarded(sibling.FullName, () => Open(sibling.FullName), isVital: false) : OpenIfKnown(sibling.FullName));
        }

        var current = Keep(Guarded(path, () => Open(path)));
        current?.LastHeldName = clock.GetUtcNow();
        if (current is null && IsStarting)
            warn($"{path} does not exist yet; waiting for it");
        foreach (var file in before)
        {
            file.Refresh();
            var cutoff = clock.GetUtcNow().AddSeconds(-LingerSeconds);
            var lingers =
                file.Version.LastWrite > cutoff
                || file.LastHeldName > cutoff
                || cursors.Exists(cursor => cursor.FileId == file.Id && cursor.DrainedVersion != file.Version);
            if (lingers && !files.Exists(other => other.Id == file.Id) && Guarded(file.Path, () => file.Head, isVital: false) is not null)
                files.Add(file);
            else
                file.Dispose();
        }

        Files = files;
        return current;

        // In the midst of a rotation, one file can be seen under two names.
        FileView? Keep(FileView? file)
        {
            if (file is not null && files.Find(other => other.Id == file.Id) is { } twin)
            {
                file.Dispose();
                return twin;
            }

            if (file is not null)
                files.Add(file);
            return file;
        }
    }

    private FileView? Open(string name)
    {
        var file = FileView.TryOpen(name);
        try
        {
            if (file is not null && !cursors.Exists(cursor => cursor.FileId == file.Id && cursor.DrainedVersion == file.Version))
                _ = file.Head;
            return file;
        }
        catch (Exception fault)
        {
            // An archive that is still being written looks truncated. Its lines are in the original until it is whole.
            file!.Dispose();
            if (fault is not InputException && name != path && file.Version.LastWrite > clock.GetUtcNow().AddSeconds(-5))
                return null;
            throw fault is InputException ? InputException.In(name, fault) : fault;
        }
    }

    private FileView? OpenIfKnown(string name)
    {
        FileView? file = null;
        try
        {
            file = FileView.TryOpen(name);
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

    /// <summary>At the start, a log that cannot be read is an error. Later it is a warning, and is tried again.</summary>
    public T? Guarded<T>(string name, Func<T> action, bool isVital = true)
    {
        try
        {
            return action();
        }
        catch (Exception fault) when (InputException.IsFileFault(fault) || (fault is InputException && !isVital))
        {
            var error = fault as InputException ?? InputException.Unreadable(name, fault);
            if (IsStarting && name == path)
                throw error;
            warn(error.Message);
            return default;
        }
    }
}
