using Limen.Logs.Inputs;

namespace Limen.Enforcing.Running;

/// <summary>
/// Has the kernel tell when a log changes, so that an idle service need not look ten times a second. Where it does not
/// tell, as on a network's file system, looking that often is what is left.
/// </summary>
internal sealed class LogWatch(Action changed) : IDisposable
{
    private const int MostFolders = 32;
    private const int MostSurprises = 3;

    private readonly List<FileSystemWatcher> watchers = [];
    private IReadOnlyList<string> watched = [];
    private volatile bool hasHeard;
    private int surprises;
    private bool isIncomplete;

    public bool IsReliable => !isIncomplete && surprises < MostSurprises;

    /// <summary>Whether it has heard of a change since this was last called.</summary>
    public bool TakeNews()
    {
        var hadHeard = hasHeard;
        hasHeard = false;
        return hadHeard;
    }

    /// <summary>Notes that lines came after a quiet time. One that is unannounced may be chance.</summary>
    public void NoteLines(bool wereAnnounced) => surprises = wereAnnounced || hasHeard ? 0 : surprises + 1;

    /// <summary>Watches these files, and those in their folders whose names begin alike.</summary>
    public void Watch(IReadOnlyList<string> files)
    {
        if (files.SequenceEqual(watched))
            return;
        Dispose();
        watched = files;
        var byFolder = files.Concat(files.Select(SymbolicLinks.Resolve)).ToLookup(Path.GetDirectoryName);
        isIncomplete = byFolder.Count > MostFolders || !byFolder.All(folder => TryWatch(folder.Key!, folder));

        // What was written meanwhile went unheard.
        Hear(this, EventArgs.Empty);
    }

    public void Dispose()
    {
        watchers.ForEach(watcher => watcher.Dispose());
        watchers.Clear();
    }

    private bool TryWatch(string folder, IEnumerable<string> files)
    {
        try
        {
            var watcher = new FileSystemWatcher(folder) { NotifyFilter = NotifyFilters.FileName | NotifyFilters.Size };
            watchers.Add(watcher);
            foreach (var name in files.Select(Path.GetFileName).Distinct())
                watcher.Filters.Add($"{name}*");
            watcher.Changed += Hear;
            watcher.Created += Hear;
            watcher.Renamed += Hear;
            watcher.Error += Hear;
            watcher.EnableRaisingEvents = true;
            return true;
        }
        catch (Exception fault) when (fault is IOException or ArgumentException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    private void Hear(object sender, EventArgs news)
    {
        hasHeard = true;
        changed();
    }
}
