using System.IO.Compression;

namespace Limen.Bench;

/// <summary>Writes the generated logs in samples/.</summary>
internal static class Samples
{
    public static void Write(string folder)
    {
        // A monitor that polls every minute for six hours gives the tutorial something to --ignore.
        var end = Traffic.Start.AddDays(7);
        var polls = Enumerable
            .Range(0, 6 * 60)
            .Select(minute => new Request(
                end.AddDays(-4).AddMinutes(minute),
                "192.0.2.50",
                "/health",
                200,
                2,
                "uptime-check/2.1",
                0));
        var visits = Traffic
            .Generate(seed: 7, visitsPerHour: 36, sources: 9000)
            .TakeWhile(request => request.Time < end);
        Compress(
            Path.Combine(folder, "access.log.gz"),
            visits.Concat(polls).OrderBy(request => request.Time).Select(LogLines.Access));
        Compress(Path.Combine(folder, "auth.log.gz"), SshWeek.Lines(seed: 11));
        Compress(Path.Combine(folder, "spy.log.gz"), SshWeek.Lines(seed: 11, hasSpy: true));
    }

    private static void Compress(string path, IEnumerable<string> lines)
    {
        using var writer = new StreamWriter(new GZipStream(File.Create(path), CompressionLevel.SmallestSize));
        foreach (var line in lines)
            writer.Write(line);
    }
}
