using System.Text.Json;
using Limen.Logs.Entries;
using Limen.Logs.Events;
using Limen.Logs.Inputs;
using nietras.SeparatedValues;
using static Limen.Bench.Harness;

namespace Limen.Bench;

/// <summary><c>limen count</c> against other tools that make the same histogram from the same file.</summary>
internal static class LogBench
{
    public const int Megabytes = 450;

    private const string Count = $"{Harness.Limen} count --timezone UTC";

    public static void Run()
    {
        var access = LogLines.Generated("access", Megabytes, LogLines.Access);
        var own = Timed($"{Count} {access}");
        var accessColumns = string.Join(',', Enumerable.Range(0, 10).Select(column => $"c{column}:'VARCHAR'"));
        Race(
            "access",
            own,
            "c0",
            "substr(c3, 2, 14)",
            $"read_csv('{access}', delim=' ', quote='\"', header=false, "
                + $"auto_detect=false, columns={{{accessColumns}}})",
            2);
        var awk = Timed(
            """mawk '{ n[$1 substr($4, 2, 14)]++ } END { for (k in n) h[n[k]]++; for (c in h) print c "," h[c] }' """
                + access,
            3);
        RequireSame("mawk's histogram", Rows(awk.Output).SetEquals(Rows(own.Output)));
        Compare("access", own.Seconds, "mawk", awk.Seconds, 7);
        Compare("access", own.Seconds, "`wc -l`", Timed($"wc -l {access}").Seconds);
        var tenth = Timed($"{Count} {LogLines.Generated("access", Megabytes / 10, LogLines.Access)}").Seconds;
        AtMost("access, against a tenth of it", own.Seconds, "itself", tenth, 12);

        var zeek = LogLines.Generated("zeek", Megabytes, LogLines.Zeek, LogLines.ZeekHeader);
        var zeekColumns = string.Join(
            ',',
            Enumerable.Range(1, 16).Select(column => $"c{column}:'VARCHAR'").Prepend("ts:'DOUBLE'"));
        Race(
            "Zeek TSV",
            Timed($"{Count} {zeek}"),
            "c2",
            "floor(ts / 3600)",
            $"read_csv('{zeek}', delim='\t', quote='', skip=8, "
                + $"header=false, auto_detect=false, columns={{{zeekColumns}}})",
            1);
        var json = LogLines.Generated("json", Megabytes, LogLines.Json);
        Race(
            "JSON Lines",
            Timed($"{Count} {json}"),
            "src_ip",
            "substr(timestamp, 1, 13)",
            $"read_json('{json}', format='newline_delimited', columns={{timestamp:'VARCHAR', src_ip:'VARCHAR'}})",
            2);
        var csv = LogLines.Generated("csv", Megabytes, LogLines.Csv, LogLines.CsvHeader);
        Race(
            "CSV",
            Timed($"{Count} {csv}"),
            "src_ip",
            "substr(timestamp, 1, 13)",
            $"read_csv('{csv}', header=true, all_varchar=true)",
            1);
        Compare(
            "CSV, splitting alone on one thread",
            InProcess(() => SplitWithLimen(csv)),
            "Sep",
            InProcess(() => SplitWithSep(csv)));

        // fail2ban-regex would need many minutes for the large file, so it reads a part, and its start-up is taken off.
        var sshd = LogLines.Generated("sshd", Megabytes, LogLines.Sshd);
        var slow = Fail2ban("sshd", Megabytes / 50, LogLines.Sshd, "sshd");
        Compare("sshd", Timed($"{Count} {sshd}").Seconds, "fail2ban-regex on a fiftieth, × 50:", 50 * slow, 200);

        // The same file in one-second and in year-long windows differs only in its observations.
        var many = Footprint($"{Count} {zeek} --window 1s");
        var few = Footprint($"{Count} {zeek} --window 366d");
        var each = (many.Bytes - few.Bytes) / (many.Observations - few.Observations);
        Row(
            $"memory for each of {many.Observations:#,0} observations",
            $"{each:0} bytes",
            "",
            null,
            "≤ 100 bytes",
            each <= 100);
        Row($"memory for the same file with {few.Observations:#,0}", $"{few.Bytes / 1e6:0} MB", "", null, "", true);
    }

    public static void RunPatterns()
    {
        var errors = LogLines.Generated("nginx-error", Megabytes / 5, LogLines.NginxError);
        var filtered = Fail2ban("nginx-error", Megabytes / 50, LogLines.NginxError, "nginx-http-auth");
        const string Pattern =
            @"^(?<time>\S+ \S+) \[error\] .*? user ""(?<user>[^""]*)"": password mismatch, client: (?<source>[^,]+),";
        Compare(
            "nginx's error log",
            Timed($"{Count} {errors}").Seconds,
            "fail2ban-regex on a tenth, × 10:",
            10 * filtered,
            20);
        Compare(
            "the same by `--pattern`",
            Timed($"{Count} {errors} --pattern '{Pattern}'").Seconds,
            "the same",
            10 * filtered,
            20);
    }

    private static void Race(string format, Ran own, string source, string window, string table, double target)
    {
        var query =
            $"SELECT hits, count(*) AS observations FROM (SELECT count(*) AS hits FROM {table} GROUP BY {source}, "
                + $"{window}) GROUP BY hits ORDER BY hits";
        var peer = Median(5, () =>
        {
            var ran = Shell(DuckDb, query);
            return ran with { Seconds = Number(ran.Error) };
        });
        RequireSame($"the {format} histogram", peer.Output == own.Output);
        Compare(format, own.Seconds, "DuckDB", peer.Seconds, target);
    }

    private static double Fail2ban(string name, int megabytes, Func<Request, string> line, string filter)
    {
        double Seconds(int size) =>
            Timed(
                $"fail2ban-regex {LogLines.Generated(name, size, line)} /etc/fail2ban/filter.d/{filter}.conf",
                3).Seconds;
        return Seconds(megabytes) - Seconds(0);
    }

    private static HashSet<string> Rows(string csv) =>
        [.. csv.Split('\n').Where(row => row.Length > 0 && char.IsAsciiDigit(row[0]))];

    private static (double Bytes, double Observations) Footprint(string command) =>
        (
            PeakBytes(command),
            JsonElement.Parse(Shell(command + " --json").Output).GetProperty("observations").GetDouble());

    private static void SplitWithSep(string path)
    {
        using var reader = Sep.Reader(options => options with { Unescape = true }).FromFile(path);
        foreach (var row in reader)
            RequireSame("a cell", row[0].Span.Length + row[1].Span.Length > 0);
    }

    private static void SplitWithLimen(string path)
    {
        using var bytes = new PeekStream(LogInput.OpenShared(path));
        var log = OpenLog.Open(path, bytes, new(new(), 3600, TimeProvider.System));
        var parser = log.Layout!.Parser;
        var chunk = new Chunk();
        var record = new Entry();
        for (var reader = new ChunkReader(log.Text, 1 << 18); reader.Read(chunk, parser);)
        {
            for (var records = new EntryScanner(chunk.Bytes, parser); records.Next(); record.Reset())
                RequireSame("a row", parser.Parse(records.Current, record).IsEvent);
        }
    }
}
