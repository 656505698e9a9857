using System.Text.RegularExpressions;

namespace Limen.Logs.Following;

/// <summary>
/// Decides which file holds which generation of a rotating log. A rename keeps the file's id; a copy keeps its content.
/// </summary>
internal static partial class LogGenerations
{
    // A new file under the log's own name is taken for the old one only on this much evidence, since logs can start
    // alike.
    private const int ConvincingBytes = 4096;

    /// <summary>Whether a name is one that rotation gives to a log.</summary>
    public static bool IsRotationOf(string log, string candidate) => LogsOf(candidate).Contains(log);

    /// <summary>
    /// The logs that a file could be a rotation of: <c>a.log</c> for <c>a.log.1</c>, <c>a.log.old</c> or
    /// <c>a-20260101.log.gz</c>.
    /// </summary>
    public static IEnumerable<string> LogsOf(string file)
    {
        if (InnerRotation().Match(file) is { Success: true } inner)
            yield return file[..inner.Index] + inner.Groups["extension"].Value;
        for (var length = file.Length - Path.GetFileName(file).Length + 1; length < file.Length; length++)
        {
            if (RotationEnding().IsMatch(file.AsSpan(length)))
                yield return file[..length];
        }
    }

    /// <summary>Pairs each file that should be read with its cursor, adding cursors for new generations.</summary>
    public static List<(FileView File, FileCursor Cursor)> Match(
        List<FileCursor> cursors,
        List<FileView> files,
        List<FileView> originals)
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
            var showsEnough = originals.Contains(file) ? file.Head.Length > 0 : file.CanBeToldApart;
            if (showsEnough)
                strangers.Add(file);
            cursor?.FileId = 0;
        }

        // Originals go before copies, so that a copy in the making finds its original taken and waits.
        foreach (var file in strangers.OrderBy(file => !originals.Contains(file)).ThenBy(file => !file.IsVerbatim))
        {
            var isCurrent = originals.Contains(file);
            var copied = cursors.FindAll(known =>
                isCurrent ? known.Offset >= ConvincingBytes && known.IsHeldBy(file) : known.IsCopiedIn(file));
            var cursor = copied
                .Where(known => !pairs.Exists(pair => pair.Cursor == known))
                .MaxBy(known => known.Offset);
            var isOriginalTaken = !isCurrent
                && pairs.Exists(pair => copied.Contains(pair.Cursor) && pair.File.Head.StartsWith(file.Head));
            if (isOriginalTaken)
                continue;

            if (cursor is null)
            {
                cursor = new FileCursor { Head = Fingerprint.Of(file.Head) };
                cursors.Add(cursor);
            }
            cursor.FileId = file.Id;
            cursor.DrainedVersion = null;
            pairs.Add((file, cursor));
        }

        return pairs;
    }

    // A short number after a dash is more often a port or a worker than a rotation.
    [GeneratedRegex(
        @"([._-]20\d\d-?[01]\d-?[0-3]\d[0-9T:._-]*(-size|-time)?|\.\d\d?)(?<extension>\.[A-Za-z]+)(\.gz|\.zst|\.bz2|\.xz)?\z")]
    private static partial Regex InnerRotation();

    [GeneratedRegex(@"\A([._-](old|[0-9][0-9T:._-]*)(\.gz|\.zst|\.bz2|\.xz)?|\.gz|\.zst|\.bz2|\.xz)\z")]
    private static partial Regex RotationEnding();
}
