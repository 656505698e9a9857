using System.Text.RegularExpressions;

namespace Limen.Logs.Following;

/// <summary>Decides which file holds which generation of a rotating log. A rename keeps the file's id; a copy keeps its content.</summary>
internal static partial class Generations
{
    // A new file under the log's own name is taken for the old one only on this much evidence, since logs can start alike.
    private const int ConvincingBytes = 4096;

    /// <summary>Whether a name is the log's with a rotation's ending, such as <c>.1</c>, <c>-20260101.gz</c> or <c>.old</c>.</summary>
    public static bool IsRotationOf(string log, string candidate) =>
        candidate.StartsWith(log, StringComparison.Ordinal) && RotationEnding().IsMatch(candidate.AsSpan(log.Length));

    /// <summary>Pairs each file that should be read with its cursor, adding cursors for new generations.</summary>
    public static List<(FileView File, FileCursor Cursor)> Match(List<FileCursor> cursors, List<FileView> files, FileView? current)
    {
        var pairs = new List<(FileView File, FileCursor Cursor)>();
        var strangers = new List<FileView>();
        foreach (var file in files)
        {
            var cursor = cursors.Find(known => known.FileId == file.Id);
            if (cursor is not null && (cursor.DrainedVersion == file.Version || cursor.IsHeldBy(file)))
            {
                pairs.Add((file, cursor));
                continue;
            }

            // The log's own file starts anew when it fails its cursor; only a copy may take that cursor over.
            if (file.Head.Length > 0)
                strangers.Add(file);
            cursor?.FileId = 0;
        }

        // Originals go before copies, so that a copy in the making finds its original taken and waits.
        foreach (var file in strangers.OrderBy(file => file != current).ThenBy(file => !file.IsVerbatim))
        {
            var isCurrent = file == current;
            var copied = cursors.FindAll(known =>
                isCurrent ? known.Offset >= ConvincingBytes && known.IsHeldBy(file) : known.IsCopiedIn(file)
            );
            var cursor = copied.Where(known => !pairs.Exists(pair => pair.Cursor == known)).MaxBy(known => known.Offset);
            if (!isCurrent && pairs.Exists(pair => copied.Contains(pair.Cursor) && pair.File.Head.StartsWith(file.Head)))
                continue;
            if (cursor is null)
                cursors.Add(cursor = new() { Head = file.Head });
            (cursor.FileId, cursor.DrainedVersion) = (file.Id, null);
            pairs.Add((file, cursor));
        }

        return pairs;
    }

    [GeneratedRegex(@"\A[._-](old|[0-9][0-9T:._-]*)(\.gz|\.zst|\.bz2|\.xz)?\z")]
    private static partial Regex RotationEnding();
}
