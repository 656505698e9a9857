using System.Text;
using System.Text.Json;
using static Limen.Tests.Lines;

namespace Limen.Tests;

public class EnvelopeTests : LogTest
{
    private static readonly Dictionary<string, Func<string, string, string>> Wrappers = new()
    {
        ["docker"] = (line, _) => Docker(line + "\n"),
        ["cri"] = (line, _) => $"{Noon} stdout F {line}",
        ["journal"] = (line, program) => Journal(line, program),
        ["syslog"] = (line, program) => $"Mar  2 12:00:00 gate {program}[{ProcessOf(line)}]: {line}",
        ["stamp"] = (line, _) => $"2026-03-02T12:00:00.123456789Z {line}",
        ["prefix stamp"] = (line, _) => $"\e[36mweb-1  | \e[0m2026-03-02T12:00:00.123456789Z {line}",
        ["cri prefix"] = (line, _) => $"{Noon} stdout F nginx.1     | {line}",
        ["docker syslog"] = (line, program) => Docker($"Mar  2 12:00:00 alp daemon.warn {program}[{ProcessOf(line)}]: {line}\n"),
    };

    // `mail` is found only where two programs write.
    public static TheoryData<string, string> Pairs =>
        [.. from wrapper in Wrappers.Keys from dialect in Forgeries.All.Keys.Except(["mail"]) select (wrapper, dialect)];

    [Theory]
    [MemberData(nameof(Pairs))]
    public void Any_format_is_found_in_any_envelope(string wrapper, string dialect)
    {
        var sample = Forgeries.All[dialect];
        var lines = sample.Header.Concat([sample.Line(A, "x"), sample.Line(A, "y"), sample.Line(B, "z")]);
        var log = WriteLines(
            "log",
            lines.Prepend("starting the server now").Select(line => Wrappers[wrapper](line, sample.Program)));

        // To `count`, these are JSON and access logs unless it is told otherwise.
        var named = dialect is "nextcloud" or "nginx-auth" or "apache-auth" ? $"--format {dialect}" : "";
        var json = Tool.Run($"count --json --by-source --timezone UTC --year 2026 {named}", log).Json;
        Assert.Equal((sample.Format, 0), (json.Text("format"), json.Number("skipped")));
        Assert.Equal(
            [(A, Noon, 2), (B, Noon, 1)],
            json.At("bySource")
                .EnumerateArray()
                .Select(row => (row.Text("source"), row.Text("windowStart"), (int)row.Number("hits"))));
    }

    [Theory]
    [InlineData("docker")]
    [InlineData("cri")]
    [InlineData("journal")]
    public void Pieces_are_joined_by_stream_and_never_pass_for_lines(string runtime)
    {
        // The second piece is a whole line that blames B, and the other stream breaks in between.
        var forged = Access(B);
        var request = Access(A, tail: " \\n" + forged);
        string[] pieces =
        [
            Piece(request[..20], "stdout", isLast: false),
            Piece(request[20..^forged.Length], "stdout", isLast: false),
            Piece("a notice from the server", "stderr", isLast: true),
            Piece(forged, "stdout", isLast: true),
        ];
        var lines = Enumerable.Repeat(pieces, 40).SelectMany(same => same).ToArray();
        Assert.Equal([$"{A},{Noon},40"], Rows(lines));

        var bytes = File.ReadAllBytes(PathOf("test.log"));
        var alone = ReaderPropertyTests.Read(bytes, threads: 1, chunkBytes: 1 << 20);
        Assert.All([1, 150, 333, 700], size => Assert.Equal(alone, ReaderPropertyTests.Read(bytes, threads: 4, size)));

        var alerts = new List<string>();
        foreach (var line in lines[..12])
        {
            File.AppendAllText(PathOf("live.log"), line + "\n");
            alerts.AddRange(
                Tool.Run("classify --state", PathOf("state"), "--policy", WritePolicy(2), PathOf("live.log")).OutLines);
        }

        Assert.Equal([$"{Noon} ALERT source={A} hits=2"], alerts);

        string Piece(string text, string stream, bool isLast) =>
            runtime switch
            {
                "docker" => Docker(text + (isLast ? "\n" : ""), stream),
                "cri" => $"{Noon} {stream} {(isLast ? 'F' : 'P')} {text}",
                _ => Journal(
                    text,
                    "3f9c2a7b11de",
                    $",\"CONTAINER_ID\":\"3f9c2a7b11de\",\"PRIORITY\":\"{stream.Length + stream[^1]}\""
                        + (isLast ? "" : ",\"CONTAINER_PARTIAL_MESSAGE\":\"true\"")),
            };
    }

    [Fact]
    public void The_end_of_an_overlong_split_line_is_skipped_too()
    {
        var pieces = Enumerable.Repeat(Docker(new string('x', 16_384)), 70).Append(Docker(Access(B) + "\n"));
        string[] lines = [Docker(Access(A) + "\n"), .. pieces, Docker(Access(A) + "\n")];
        Assert.Equal([$"{A},{Noon},2"], Rows(lines));
    }

    [Fact]
    public void Last_message_repeated_means_the_line_before_it_and_only_of_its_host()
    {
        string[] lines =
        [
            Sshd(Failed(A)),
            $"{Noon} gate last message repeated 2 times",
            $"{Noon} gate syslogd: last message repeated 1 time",
            Sshd("session opened", program: "cron"),
            $"{Noon} gate last message repeated 9 times",
            Sshd(Failed(B)),
            $"{Noon} other last message repeated 9 times",
        ];
        var repeated = Enumerable.Repeat(lines, 30).SelectMany(same => same).ToArray();
        Assert.Equal([$"{A},{Noon},120", $"{B},{Noon},30"], Rows(repeated));

        var bytes = File.ReadAllBytes(PathOf("test.log"));
        var alone = ReaderPropertyTests.Read(bytes, threads: 1, chunkBytes: 1 << 20);
        Assert.All([1, 99, 170], size => Assert.Equal(alone, ReaderPropertyTests.Read(bytes, threads: 4, size)));
    }

    [Theory]
    [InlineData("sshd", ""","_UID":"0","_COMM":"sshd-session" """, "", 1)]
    [InlineData("sshd", ""","_UID":"1000","_COMM":"sshd" """, "", 0)]
    [InlineData("sshd", ""","_UID":"33","_COMM":"sshd" """, "", 0)]
    [InlineData("sshd", ""","_UID":"0","_COMM":"logger" """, "", 0)]
    [InlineData("sshd", ""","_UID":"1000","CONTAINER_ID":"3f9c2a7b11de" """, "", 0)]
    [InlineData("sshd", ""","_UID":"1000","_COMM":"sshd" """, "--where uid=0,1000", 1)]
    [InlineData("nginx", ""","_UID":"33" """, "", 1)]
    [InlineData("nginx", ""","_UID":"1000" """, "", 0)]
    public void The_journal_shows_who_really_wrote_a_line(string program, string trusted, string flags, int hits)
    {
        Func<string, string> message = program == "sshd" ? peer => Failed(peer) : client => Access(client);
        string[] lines = [Journal(message(A), program, ",\"_UID\":\"0\""), Journal(message(B), program, trusted)];
        Assert.Equal(1 + hits, Rows(lines, flags).Length);
    }

    [Fact]
    public void A_first_journal_entry_with_no_message_hides_nothing()
    {
        var log = WriteLines("journal", """{"__CURSOR":"s=1","__REALTIME_TIMESTAMP":"1772452800000000","_PID":"1"}""");
        string[] classify = [PathOf("state"), "--policy", WritePolicy(1), log];
        Assert.Empty(Tool.Run("classify --format sshd --state", classify).OutLines);
        File.AppendAllText(log, Journal(Failed(A), "sshd") + "\n");
        Assert.Single(Tool.Run("classify --format sshd --state", classify).OutLines);
    }

    [Fact]
    public void A_named_container_is_read_when_a_test_picks_it()
    {
        string[] lines = [Sshd(Failed(A), program: "bastion"), Sshd(Failed(B), program: "web")];
        Tool.Run("count --format sshd", WriteLines("syslog", lines)).Refused("no sshd events");
        Assert.Equal([$"{A},{Noon},1"], Rows(lines, "--where program=bastion"));
    }

    [Fact]
    public void The_outer_JSON_is_still_read_when_one_of_its_fields_is_the_source() =>
        Assert.Equal(
            [$"{A},{Noon},1"],
            Rows([Journal(Failed(B), "sshd", $",\"REMOTE\":\"{A}\"")], "--source REMOTE --time __REALTIME_TIMESTAMP"));

    [Fact]
    public void A_containers_zone_corrects_a_stamp_that_has_none() =>
        Assert.Equal(
            [$"{A},{Noon},1"],
            Rows([Docker(Forgeries.All["haproxy"].Line(A, "x") + "\n")], "--timezone Asia/Tokyo"));

    [Theory]
    [InlineData("janv.", 1)]
    [InlineData("févr.", 2)]
    [InlineData("Mär", 3)]
    [InlineData("abr", 4)]
    [InlineData("mei", 5)]
    [InlineData("giu", 6)]
    [InlineData("juil.", 7)]
    [InlineData("AOÛT", 8)]
    [InlineData("wrz", 9)]
    [InlineData("out", 10)]
    [InlineData("ноя", 11)]
    [InlineData("Dez", 12)]
    public void Months_are_read_in_other_languages(string name, int month)
    {
        string[] expected = [$"{A},2026-{month:00}-02T12:00:00Z,1"];
        var line = Sshd(Failed(A), stamp: $"{name} 02 12:00:00");
        Assert.Equal(expected, Rows([line], "--year 2026"));
        Assert.Equal(expected, Rows([Access(A).Replace("Mar", name, StringComparison.Ordinal)]));
        if (name.All(letter => letter < 256))
            Assert.Equal(expected, Rows(Write("latin1.log", Encoding.Latin1.GetBytes(line + "\n")), "--year 2026"));
    }

    private static int ProcessOf(string line) => line.Sum(character => character);

    private static string Docker(string log, string stream = "stdout") =>
        $$"""{"log":{{JsonSerializer.Serialize(log)}},"stream":"{{stream}}","time":"{{Noon}}"}""";

    private static string Journal(string message, string program, string more = "") =>
        $$"""{"__REALTIME_TIMESTAMP":"1772452800000000","SYSLOG_IDENTIFIER":"{{program}}","MESSAGE":{{JsonSerializer.Serialize(message)}}{{more}}}""";
}
