using Limen.Logs.Inputs;
using Limen.Logs.Values;

namespace Limen.Logs.Following;

/// <summary>What the user named to be followed: one log, or a folder or glob of them.</summary>
internal sealed class LogPlace(string path)
{
    private readonly FileSet? set = FileSet.Of(path);
    private List<string> lastNeighbours = [];
    private List<string> lastFound = [];
    private HashSet<string> lastOwnNames = [];

    /// <summary>A full path, or <c>-</c>. The state keeps the place's cursors under it.</summary>
    public string Path => path;

    public bool IsSet => set is not null;

    /// <summary>Sets that come earlier. A file that is in two is theirs.</summary>
    private IReadOnlyList<LogPlace> Earlier { get; init; } = [];

    /// <summary>The places of some paths, so that no file is in two.</summary>
    public static List<LogPlace> Of(IEnumerable<string> paths)
    {
        var names = paths.Select(FullName).DistinctBy(Links.Resolve).ToList();
        var places = new List<LogPlace>();
        foreach (var name in names.Where(name => name != "-" && FileSet.Of(name) is not null))
            places.Add(new LogPlace(name) { Earlier = [.. places] });

        var singles = names.FindAll(name => name == "-" || !places.Exists(place => place.Path == name || place.Covers(name)));
        return [.. places, .. singles.Where(name => !singles.Exists(log => Generations.IsRotationOf(log, name))).Select(name => new LogPlace(name))];
    }

    /// <summary>The files that may hold its lines, except a single log itself: its rotations, or a set's members and theirs.</summary>
    public List<string> Find()
    {
        // This runs ten times a second, and names seldom change.
        var files = Neighbours();
        if (!files.SequenceEqual(lastNeighbours))
        {
            lastNeighbours = files;
            lastFound = files.FindAll(file => Covers(file) && !Earlier.Any(place => place.Covers(file)));
            lastOwnNames = [.. lastFound.Where(file => !Generations.LogsOf(file).Any())];
        }

        return lastFound;
    }

    /// <summary>Whether a file that was found has a log's own name, and not a rotation's.</summary>
    public bool IsLogsOwnName(string file) => lastOwnNames.Contains(file);

    /// <summary>Every other file in its folders.</summary>
    public List<string> Neighbours()
    {
        if (set is not null)
            return set.WithNeighbours();
        var folder = System.IO.Path.GetDirectoryName(path)!;
        return Directory.Exists(folder) ? [.. Directory.GetFiles(folder).Where(file => file != path)] : [];
    }

    private static string FullName(string path) =>
        path switch
        {
            "" => throw new InputException("A file's name is empty. Check the quoting of the command."),
            "-" or "/dev/stdin" => "-",
            _ => System.IO.Path.TrimEndingDirectorySeparator(System.IO.Path.GetFullPath(path)),
        };

    private bool Covers(string file) =>
        set is null ? Generations.IsRotationOf(path, file) : set.Covers(file) || Generations.LogsOf(file).Any(set.Covers);
}
