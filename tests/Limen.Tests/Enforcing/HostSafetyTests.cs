using System.Net;
using System.Net.Sockets;
using Limen.Enforcing.Actions;
using Limen.Enforcing.Guarding;
using Limen.Enforcing.Metrics;
using Microsoft.Extensions.Time.Testing;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>Enforcement must neither harm its host nor miss alerts without a word.</summary>
public class HostSafetyTests : Scratch
{
    private static string Web => Places.InRoot("samples/access.log.gz");

    [Fact]
    public void A_log_is_never_locked_and_a_locked_one_is_read()
    {
        // On Unix, FileShare.None is an exclusive flock.
        var log = WriteLines("log", Access(A, DateTimeOffset.UtcNow));
        using var first = new FileStream(log, FileMode.Append, FileAccess.Write, FileShare.None);
        Tool.Run("count", log).Succeeded();
        using var limen = Child.Limen("classify", log, "--follow", "--policy", WritePolicy(1));
        limen.UntilOutput(A);
        first.Dispose();

        using (var writer = new StreamWriter(new FileStream(log, FileMode.Append, FileAccess.Write, FileShare.None)))
            writer.WriteLine(Access(B, DateTimeOffset.UtcNow));
        limen.UntilOutput(B);
    }

    [Fact]
    public async Task A_policy_that_flags_at_first_sight_is_warned_of_everywhere()
    {
        var policy = PathOf("policy.json");
        var tuned = Tool.Run("tune --hit status=404 --out", policy, Web).Succeeded().Out;
        Assert.Contains("do not enforce this policy", tuned, StringComparison.Ordinal);
        Assert.DoesNotContain("To enforce", tuned, StringComparison.Ordinal);
        Assert.Contains(
            "at first sight",
            Tool.Run("classify --policy", policy, Web).Succeeded().Error,
            StringComparison.Ordinal);
        Tool.Run("setup --log /var/log/web.log --policy", policy, "--out", PathOf("out")).Refused("at first sight");

        await using var site = await Site.Start(Policy.Load(policy));
        Assert.Contains(site.Log, line => line.Contains("at first sight", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("--slots 15")]
    [InlineData("--slots 15 --response alert")]
    [InlineData("--slots 15 --current-threshold 16")]
    [InlineData("--slots 5 --false-alarm-cost 900 --spy-prior 0.1")]
    public void With_too_few_slots_tune_still_predicts_what_enforcement_does(string flags)
    {
        var json = Tool.Run($"tune --json {flags} --out", PathOf("policy.json"), Web).Json;
        var thresholds = Policy.Load(PathOf("policy.json")).Thresholds;
        var observations = json.Number("input.observations");
        var expected = thresholds.Sum(chance => chance.Probability * Reaching(chance.Value));
        Assert.Equal(expected, json.Number("falseAlarmRate") * observations, 1e-6);
        Assert.Equal(
            Reaching(json.Number("fixed.threshold")),
            json.Number("fixed.falseAlarmRate") * observations,
            1e-6);

        var alerts = Tool.Run("classify --policy", PathOf("policy.json"), Web).OutLines.Length;
        Assert.InRange(alerts, expected - (4 * Math.Sqrt(expected)), expected + (4 * Math.Sqrt(expected)));
        if (json.Text("response") == "block")
        {
            Assert.Equal(
                thresholds.Sum(chance => chance.Value * chance.Probability),
                json.Number("hitsIgnoringDetection.policy"),
                1e-9);
        }

        double Reaching(double threshold) =>
            json.At("input.histogram")
                .EnumerateArray()
                .Where(bin => bin.Number("hits") >= threshold)
                .Sum(bin => bin.Number("observations"));
    }

    [Theory]
    [InlineData("Asia/Tokyo", 0, "09:00 hours behind", "UTC")]
    [InlineData("UTC", 330, "05:30 hours ahead", "+05:30")]
    public void New_lines_that_are_steadily_off_by_a_zone_name_the_right_one(
        string host,
        int logsMinutes,
        string gap,
        string zone)
    {
        var log = PathOf("auth.log");
        using var limen = new Child(
            [.. Child.LimenCommand, "classify", log, "--follow", "--policy", WritePolicy(999)],
            Folder,
            ("TZ", host));
        Child.Until(
            () =>
            {
                File.AppendAllLines(
                    log,
                    [Sshd(Failed(A), stamp: DateTime.UtcNow.AddMinutes(logsMinutes).ToString("s", null))]);
                return limen.Error.Contains(gap, StringComparison.Ordinal);
            },
            () => limen.Error);
        Assert.Contains($"--timezone {zone}", limen.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_JSON_log_with_only_a_start_up_record_is_waited_on()
    {
        var now = DateTimeOffset.UtcNow.ToUnixTimeSeconds();
        var log = WriteLines("caddy.log", $$"""{"level":"info","ts":{{now}},"msg":"serving initial configuration"}""");
        string[] call = [PathOf("state"), "--policy", WritePolicy(1), log];
        Assert.Empty(Tool.Run("classify --state", call).OutLines);
        File.AppendAllLines(log, [$$"""{"level":"info","ts":{{now}},"request":{"remote_ip":"{{A}}"},"status":200}"""]);
        Assert.Contains(A, Assert.Single(Tool.Run("classify --state", call).OutLines), StringComparison.Ordinal);
    }

    [Fact]
    public void A_file_that_several_paths_name_is_counted_once()
    {
        var log = WriteLines("logs/a.log", Access(A), Access(A));
        WriteLines("logs/notes.txt", "nothing here");
        string[] call = [PathOf("state"), "--policy", WritePolicy(3), log, PathOf("logs/*.log"), PathOf("logs")];
        Assert.Empty(Tool.Run("classify --state", call).OutLines);
        WriteLines("logs/new/b.log", Access(A, status: 401));
        Assert.EndsWith("hits=3", Assert.Single(Tool.Run("classify --state", call).OutLines), StringComparison.Ordinal);
        Assert.Equal(2, Tool.Run("count --json", PathOf("l*/[a-c].lo?")).Json.Number("hits"));
        Tool.Run("count", PathOf("*.gz")).Refused("no file matches");
    }

    [Fact]
    public void A_window_that_has_ended_makes_room_before_the_open_one()
    {
        var clock = new FakeTimeProvider(Policies.Noon.AddMinutes(-1));
        var classifier = new Classifier(Policies.Fixed(3), Policies.Key, new MemoryCountStore(maxSources: 100, clock));
        for (var source = 0; source < 100; source++)
            classifier.Record($"old{source}", clock.GetUtcNow(), hits: 50);
        classifier.Record("wild", Policies.Noon.AddHours(5));

        clock.Advance(TimeSpan.FromMinutes(2));
        var rounds = Enumerable.Repeat(Enumerable.Range(0, 60), 3).SelectMany(sources => sources);
        Assert.Equal(60, rounds.Count(source => classifier.Record($"new{source}", clock.GetUtcNow()).IsNewAlert));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_write_of_alerts_ends_at_a_lines_end(bool asJson)
    {
        using var output = new WriteRecorder();
        var printer = new AlertLines(output.Write, asJson, "default");
        for (var number = 0; number < 5000; number++)
            printer.Print(new Alert(0, new string('é', 1 + (number % 50)), IsAddress: false, 0, number, 1));
        printer.Flush();
        Assert.True(output.Writes.Count > 1);
        Assert.All(output.Writes, write => Assert.True(write is { Length: <= 4096 } and [.., (byte)'\n']));
        Assert.Equal(5000, output.Writes.Sum(write => write.Count((byte)'\n')));
    }

    [Fact]
    public async Task Idle_connections_do_not_keep_a_scraper_out()
    {
        var port = Child.FreePort();
        using var server = MetricsServer.Start($"127.0.0.1:{port}", () => "up 1\n");
        var idle = Enumerable.Range(0, 300).Select(_ => new TcpClient()).ToList();
        foreach (var connection in idle)
            await connection.ConnectAsync(IPAddress.Loopback, port, Cancellation);

        Assert.Equal("up 1\n", await Http.Metrics($"127.0.0.1:{port}"));
        idle.ForEach(connection => connection.Dispose());
    }

    [Fact]
    public void Alerts_far_above_the_prediction_are_warned_of_each_hour_while_they_last()
    {
        const string Text = """
            {"version":1,"windowSeconds":3600,"response":"block","thresholds":[{"threshold":1,"probability":1}],"tuning":{"falseAlarmRate":0.01}}
            """;
        var policy = Policy.Parse(Text);
        var watch = new AlertRateWatch(knownObservations: 0);
        var alerts = 0;
        var warnedHours = new List<int>();
        for (var minute = 0; minute < 40 * 60; minute++)
        {
            // A hundred sources a minute, of which one alerts, or ten from hour 30 to hour 33.
            alerts += minute / 60 is >= 30 and < 33 ? 10 : 1;
            if (watch.Check(policy, alerts, 100 * (minute + 1), Policies.Noon.AddMinutes(minute)) is not null)
                warnedHours.Add(minute / 60);
        }

        Assert.Equal([30, 31, 32, 33], warnedHours);
        var log = WriteLines("log", Enumerable.Range(0, 30).Select(host => Access($"10.0.0.{host}")));
        string[] call = ["--policy", Write("policy.json", Text), log];
        Assert.Contains("far above the predicted 1%", Tool.Run("classify", call).Error, StringComparison.Ordinal);
        Assert.Contains(
            "far above the predicted 1%",
            Tool.Run("classify --state", [PathOf("state"), .. call]).Error,
            StringComparison.Ordinal);
    }

    private sealed class WriteRecorder : MemoryStream
    {
        public List<byte[]> Writes { get; } = [];

        public override void Write(ReadOnlySpan<byte> buffer) => Writes.Add(buffer.ToArray());
    }
}
