using System.Text.RegularExpressions;
using Limen.Logs.Values;

namespace Limen.Logs.Inputs;

/// <summary>
/// The files of a folder and its subfolders, or of a glob with <c>*</c>, <c>?</c> and <c>[…]</c>. Hidden ones are left
/// out.
/// </summary>
internal sealed partial class FileSet
{
    private readonly string root;

    // Null for a folder. Otherwise, the test of each level's names below the root.
    private readonly Regex[]? levels;

    private FileSet(string root, Regex[]? levels)
    {
        this.root = root;
        this.levels = levels;
    }

    /// <summary>Null for the name of one file, which need not exist.</summary>
    public static FileSet? Of(string path)
    {
        if (Directory.Exists(path))
            return new FileSet(path, levels: null);
        if (!path.AsSpan().ContainsAny('*', '?') || Path.Exists(path))
            return null;

        var root = Path.GetDirectoryName(path)!;
        var levels = new List<Regex> { Compile(Path.GetFileName(path)) };
        while (root.AsSpan().ContainsAny('*', '?', '[') && !Directory.Exists(root))
        {
            levels.Insert(0, Compile(Path.GetFileName(root)));
            root = Path.GetDirectoryName(root)!;
        }

        return new FileSet(root, [.. levels]);
    }

    public List<string> Find() =>
        levels is null ? FilesIn(root) : WithNeighbours().FindAll(file => levels[^1].IsMatch(Path.GetFileName(file)));

    /// <summary>All the files in the folders where the set's own may be.</summary>
    public List<string> WithNeighbours() => levels is null ? FilesIn(root) : [.. FilesBelow(root, level: 0)];

    /// <summary>Whether a file of this name is in the set, or will be once it exists.</summary>
    public bool Covers(string path)
    {
        var names = Path.GetRelativePath(root == "" ? "." : root, path).Split(Path.DirectorySeparatorChar);
        if (names.Any(IsHidden))
            return false;
        return levels is null
            || (names.Length == levels.Length && levels.Zip(names).All(level => level.First.IsMatch(level.Second)));
    }

    private static bool IsHidden(string name) => name.StartsWith('.');

    private static Regex Compile(string glob)
    {
        var expression = GlobPart().Replace(glob, part => part.Value switch
        {
            "*" => ".*",
            "?" => ".",
            ['[', '!' or '^', .. var members, ']'] => $"[^{Regex.Escape(members)}]",
            ['[', .. var members, ']'] => $"[{Regex.Escape(members)}]",
            var literal => Regex.Escape(literal),
        });
        try
        {
            return new Regex($@"\A{expression}\z", RegexOptions.NonBacktracking | RegexOptions.Singleline);
        }
        catch (ArgumentException fault)
        {
            throw new InputException($"'{glob}' is not a glob. Write a range in order, like [0-9].", fault);
        }
    }

    private static IEnumerable<string> Entries(string folder)
    {
        try
        {
            return Directory.GetFileSystemEntries(folder == "" ? "." : folder)
                .Select(entry => Path.GetFileName(entry))
                .Where(name => !IsHidden(name))
                .Order(StringComparer.Ordinal)
                .Select(name => Path.Join(folder, name));
        }
        catch (DirectoryNotFoundException)
        {
            // Folders come and go, as containers' do.
            return [];
        }
    }

    // Links to folders are not followed, since they can form a loop.
    private static List<string> FilesIn(string folder)
    {
        if (DockerFiles.IsContainer(folder))
        {
            var local = Entries(Path.Join(folder, DockerFiles.LocalDriverFolder));
            return [.. Entries(folder).Where(DockerFiles.IsLog), .. local];
        }

        var files = new List<string>();
        foreach (var entry in Entries(folder))
        {
            if (!Directory.Exists(entry))
                files.Add(entry);
            else if (new DirectoryInfo(entry).LinkTarget is null)
                files.AddRange(FilesIn(entry));
        }

        return files;
    }

    [GeneratedRegex(@"\[[!^]?[^\]]+\]|.", RegexOptions.Singleline)]
    private static partial Regex GlobPart();

    private IEnumerable<string> FilesBelow(string folder, int level)
    {
        if (level == levels!.Length - 1)
            return Entries(folder).Where(entry => !Directory.Exists(entry));
        return Entries(folder)
            .Where(entry => levels[level].IsMatch(Path.GetFileName(entry)) && Directory.Exists(entry))
            .SelectMany(entry => FilesBelow(entry, level + 1));
    }
}
