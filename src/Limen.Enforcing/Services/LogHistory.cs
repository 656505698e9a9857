using Limen.Enforcing.Host;
using Limen.Logs.Following;
using Limen.Logs.Inputs;

namespace Limen.Enforcing.Services;

/// <summary>What a service's logs hold so far, with their rotations.</summary>
internal static class LogHistory
{
    /// <param name="input">The logs.</param>
    /// <param name="machine">Their host.</param>
    /// <param name="since">Where the journal starts, in Unix seconds. Files are read whole.</param>
    public static List<LogInput> Of(ServiceInput input, Machine machine, long since)
    {
        if (input.Logs.Count == 0)
        {
            var journal = new Journal(machine, input.Journal);
            var start = DateTimeOffset.FromUnixTimeSeconds(Math.Max(0, since));
            return [new LogInput($"{input}", () => journal.Open(cursor: null, start, follows: false), null, null)];
        }

        // A service may start before the program that writes its log.
        var files = PlacesOf(input, machine).SelectMany(FilesOf).ToList();
        return files.Count > 0
            ? LogInput.Find(files, () => Stream.Null)
            : [new LogInput($"{input}", () => Stream.Null, null, null)];
    }

    /// <summary>The first log that is not there, or null.</summary>
    public static string? Missing(ServiceInput input, Machine machine) =>
        PlacesOf(input, machine).Find(place => !FilesOf(place).Contains(place.Path))?.Path;

    private static List<LogPlace> PlacesOf(ServiceInput input, Machine machine) =>
        LogPlace.Of(input.Logs.Select(machine.PathOf));

    private static IEnumerable<string> FilesOf(LogPlace place)
    {
        var found = place.Find();
        if (place.IsSet)
            return found.Originals.Count + found.Rotations.Count > 0 ? [place.Path] : [];
        return found.Rotations.Append(place.Path).Where(File.Exists);
    }
}
