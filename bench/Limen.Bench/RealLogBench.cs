using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using static Limen.Bench.Harness;

namespace Limen.Bench;

/// <summary>
/// Counting on public logs, whole and cut into rotated files. Without them, generated traffic stands in.
/// </summary>
internal static partial class RealLogBench
{
    private const string PublicLogs = "../shared/logs";
    private const string Count = $"{Harness.Limen} count --timezone UTC";
    private const int Years = 200;
    private const int Files = 1000;

    public static void Run()
    {
        var (origin, access) = Source("apache-elastic", LogLines.Access);
        var years = Written(
            $"{origin}-years.log",
            Enumerable.Range(2015, Years).Select(year => Year().Replace(access, $"/{year}:")));
        Whole(origin, years, mostTimesWc: null, mostOfRelease: 0.5);
        Rotated(origin, years, linesEach: Years * 10);
        Rotated(origin, years, linesEach: 200);

        var (sshOrigin, sshYears) = SshdOverYears();
        Whole(sshOrigin, sshYears, mostTimesWc: 10, mostOfRelease: null);
        Rotated(sshOrigin, sshYears, linesEach: 2000);
    }

    /// <summary>Syslog's stamps have no year, so the repeats get one, as Debian 12 writes it.</summary>
    public static (string Origin, string Path) SshdOverYears()
    {
        var (origin, text) = Source("sshd-rootly", LogLines.Sshd);
        var repeats = Enumerable.Range(2000, 52).Select(year => SyslogStamp().Replace(text, stamp => Dated(stamp.Value, year)));
        return (origin, Written($"{origin}-dated.log", repeats));

        static string Dated(string stamp, int year) =>
            DateTime.ParseExact($"{year} {stamp}", "yyyy MMM d HH:mm:ss", CultureInfo.InvariantCulture, DateTimeStyles.AllowInnerWhite)
                .ToString("s") + ".000000+00:00";
    }

    private static (string Origin, string Text) Source(string name, Func<Request, string> standIn)
    {
        var path = $"{PublicLogs}/{name}.log.gz";
        if (!File.Exists(path))
        {
            return (
                $"generated-{name}",
                string.Concat(Traffic.Generate(seed: 1, 8000, 100_000).Take(10_000).Select(standIn)));
        }

        using var reader = new StreamReader(
            new GZipStream(File.OpenRead(path), CompressionMode.Decompress),
            Encoding.Latin1);
        return (name, reader.ReadToEnd());
    }

    private static void Whole(string origin, string log, double? mostTimesWc, double? mostOfRelease)
    {
        var released = $"{ReleasedBench.Built(ReleasedBench.Release12)}/native/limen count --timezone UTC";
        var times = InTurns(21, $"{Count} {log}", $"wc -l {log}", $"{released} {log}");
        RequireSame("the histogram", times[0].Output == times[2].Output);
        var measure = $"{origin}, {new FileInfo(log).Length / 1e6:0} MB";
        AtMost(measure, times[0].Seconds, "`wc -l`", times[1].Seconds, mostTimesWc);
        AtMost("the same", times[0].Seconds, "1.2.0", times[2].Seconds, mostOfRelease);
    }

    private static void Rotated(string origin, string log, int linesEach)
    {
        var folder = $"{Scratch}/{origin}-by-{linesEach}";
        var whole = $"{folder}.gz";
        if (!File.Exists(whole))
        {
            var lines = File.ReadLines(log, Encoding.Latin1).Take(Files * linesEach);
            Directory.CreateDirectory(folder);
            foreach (var (number, part) in lines.Chunk(linesEach).Index())
                Compress($"{folder}/log.{Files - number}.gz", part);
            Compress(whole, lines);
        }

        var times = InTurns(7, $"{Count} {folder}", $"{Count} {whole}");
        RequireSame("the histogram of rotated files", times[0].Output == times[1].Output);
        var measure = $"{origin}, {Directory.GetFiles(folder).Length:#,0} .gz files of {linesEach:#,0} lines";
        AtMost(measure, times[0].Seconds, "the same in one", times[1].Seconds, 2);
    }

    private static void Compress(string path, IEnumerable<string> lines)
    {
        using var writer = new StreamWriter(
            new GZipStream(File.Create(path), CompressionLevel.Optimal),
            Encoding.Latin1);
        foreach (var line in lines)
            writer.Write(line + "\n");
    }

    [GeneratedRegex(@"/20\d\d:")]
    private static partial Regex Year();

    [GeneratedRegex(@"^\w{3} [ \d]\d [\d:]{8}", RegexOptions.Multiline)]
    private static partial Regex SyslogStamp();
}
