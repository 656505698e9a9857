using static Limen.Tests.Lines;

namespace Limen.Tests;

public class ClassifyTests : Scratch
{
    [Fact]
    public void The_alert_is_dated_by_the_hit_that_reached_the_threshold()
    {
        int[] minutes = [9, 1, 7, 3];
        var log = WriteLines(
            "access.log",
            minutes.Select(minute => Access("2001:db8::5", Policies.Noon.AddMinutes(minute))).Append(Access(B)));
        var policy = Write("policy.json", Policies.Fixed(3).ToJson());
        Assert.Equal(
            ["2026-03-02T12:07:00Z ALERT source=2001:db8::/64 hits=3"],
            Tool.Run("classify --policy", policy, log).OutLines);
        Assert.Equal(
            [
                """{"time":"2026-03-02T12:07:00Z","source":"2001:db8::/64","windowStart":"2026-03-02T12:00:00Z","hits":3,"threshold":3,"policy":"default"}""",
            ],
            Tool.Run("classify --json --policy", policy, log).OutLines);
    }

    [Theory]
    [InlineData("access")]
    [InlineData("auth")]
    public void Alerts_are_those_of_the_counts_and_the_draw_in_any_order_of_lines(string sample)
    {
        var log = Places.InRoot($"samples/{sample}.log.gz");
        var policyPath = PathOf("policy.json");
        Tool.Run("tune --false-alarm-rate 5% --timezone UTC --out", policyPath, log).Succeeded();
        var policy = Policy.Load(policyPath);
        var expected = Tool.Run("count --by-source --timezone UTC --year 2026", log)
            .OutLines[1..]
            .Select(row => row.Split(','))
            .Where(row =>
                int.Parse(row[2], null)
                >= policy.DrawThreshold(Policies.Key, row[0], DateTimeOffset.Parse(row[1], null)))
            .Select(row => (row[0], row[1]))
            .ToHashSet();
        var alerts = Tool.Run("classify --json --year 2026 --policy", policyPath, log).OutLines;
        Assert.NotEmpty(alerts);
        Assert.Equal(
            expected,
            alerts
                .Select(line => System.Text.Json.JsonElement.Parse(line))
                .Select(alert => (alert.Text("source")!, alert.Text("windowStart")!))
                .ToHashSet());

        using var reader = new StreamReader(
            new System.IO.Compression.GZipStream(File.OpenRead(log), System.IO.Compression.CompressionMode.Decompress));
        var lines = reader.ReadToEnd().TrimEnd('\n').Split('\n');
        new Random(1).Shuffle(lines);
        Assert.Equal(
            alerts,
            Tool.Run(
                "classify --json --year 2026 --policy",
                policyPath,
                WriteLines("b", lines[..500]),
                WriteLines("a", lines[500..])).OutLines);
    }

    [Fact]
    public void A_threshold_of_0_alerts_at_first_sight_and_the_policy_supplies_the_log_options()
    {
        var policy = Write(
            "policy.json",
            """{"version":1,"windowSeconds":60,"response":"alert","thresholds":[{"threshold":0,"probability":1}],"input":{"hit":["status=404"],"ignore":["198.51.100.0/24"]}}""");
        var log = WriteLines("access.log", Access(A), Access(B));
        Assert.Equal(
            [$"2026-03-02T12:00:00Z ALERT source={A} hits=0"],
            Tool.Run("classify --policy", policy, log).OutLines);
        Tool.Run("classify --window 1h --policy", policy, log).Refused("--window", "1m");
    }

    [Fact]
    public void Keygen_makes_a_private_key_once_and_shows_it_nowhere()
    {
        var path = PathOf("limen.key");
        var made = Tool.Run("keygen", path).Succeeded();
        var key = File.ReadAllText(path);
        Assert.Matches("^[0-9a-f]{64}\n$", key);
        Assert.True(
            OperatingSystem.IsWindows()
                || File.GetUnixFileMode(path) == (UnixFileMode.UserRead | UnixFileMode.UserWrite));
        Tool.Run("keygen", path).Refused("already exists");
        Tool.Run("tune --out", path, WriteLines("access.log", Access(A))).Refused("secret key");
        Assert.Equal(key, File.ReadAllText(path));

        string[] call = [WritePolicy(1), WriteLines("access.log", Access(A)), "--state", PathOf("state")];
        var used = Tool.Run("classify --policy", [.. call, "--key-file", path]).Succeeded();
        var pasted = Tool.Run("classify --policy", [.. call, "--key-file", key.Trim()]);
        var tooLong = Tool.With(name => name == "LIMEN_KEY" ? key.Trim() + "0" : null, [], "classify --policy", call);
        tooLong.Refused("LIMEN_KEY", "limen keygen");
        Assert.DoesNotContain(
            key[..32],
            string.Concat(
                made,
                used,
                pasted,
                tooLong,
                File.ReadAllText(call[3]),
                Convert.ToHexStringLower(File.ReadAllBytes(call[3]))),
            StringComparison.Ordinal);
        Tool.With(_ => null, [], "classify --policy", call).Refused("no key", "limen keygen");
        Tool.Run("classify --policy", [.. call, "--key-file", PathOf("missing")]).Refused("missing", "limen keygen");
    }

    [Theory]
    [InlineData("\"version\": 1", "\"version\": 6", "version 6")]
    [InlineData("0.75", "0.75000001", "sum to")]
    [InlineData("\"threshold\": 3", "\"threshold\": -3", "negative")]
    [InlineData("\"threshold\": 3", "\"threshold\": 2", "twice")]
    [InlineData("\"threshold\": 3", "\"threshold\": 3.5", "whole number")]
    [InlineData("3600", "0", "window")]
    [InlineData("\"block\"", "\"ban\"", "response")]
    [InlineData("\"ignore\"", "\"ignored\"", "ignored")]
    [InlineData("\"fixture\"", "\"a\\nb\"", "control character")]
    [InlineData("\"tuning\": {", "\"tuning\": ", "not valid JSON")]
    public void A_bad_policy_is_refused(string right, string wrong, string cause) =>
        Tool.Run(
                "classify --policy",
                Write(
                    "bad.json",
                    File.ReadAllText(Places.Fixture("policy-v1.json")).Replace(right, wrong, StringComparison.Ordinal)),
                WriteLines("log", Access(A)))
            .Refused("bad.json", cause);

    [Fact]
    public void Runs_with_one_state_add_up_across_an_old_copy_a_wild_date_a_stray_quote_and_a_link()
    {
        const string Row = $"2026-03-02T12:00:00Z,{A},x";
        var log = WriteLines("app.csv", "time,ip,note", Row, $"2999-01-01T00:00:00Z,{B},x");
        string[] call =
        [
            WritePolicy(4),
            log,
            File.CreateSymbolicLink(PathOf("link.csv"), log).FullName,
            "--state",
            PathOf("state"),
        ];
        Assert.Empty(Run(hoursAgo: 24 * 800).OutLines);

        // Long after that run, and long before the next, the log grows and is copied and truncated.
        File.AppendAllLines(log, [Row, $"01/02/2026 10:00:00,{A},x", Row[..^1] + "\"open", Row]);
        File.Copy(log, log + ".1");
        File.SetLastWriteTimeUtc(log + ".1", DateTime.UtcNow.AddDays(-400));
        WriteLines("app.csv", "time,ip,note", Row);
        var result = Run(hoursAgo: 0);
        Assert.EndsWith($"source={A} hits=4", Assert.Single(result.OutLines), StringComparison.Ordinal);
        Assert.Contains(", 2 skipped", result.Error, StringComparison.Ordinal);

        Result Run(int hoursAgo) => Tool.At(DateTimeOffset.UtcNow.AddHours(-hoursAgo), "classify --policy", call);
    }

    [Fact]
    public void A_damaged_state_file_is_reported_and_kept()
    {
        string[] call = [WritePolicy(5), WriteLines("access.log", Access(A)), "--state", PathOf("state")];
        Tool.Run("classify --policy", call).Succeeded();
        var whole = File.ReadAllBytes(call[3]);
        for (var at = 0; at < whole.Length; at += 7)
        {
            foreach (
                var damaged in new[] { whole[..at], [.. whole[..at], (byte)(whole[at] ^ 1), .. whole[(at + 1)..]] })
            {
                Tool.Run("classify --policy", [.. call[..3], Write("state", damaged)])
                    .Refused("--state", "left as it is");
                Assert.Equal(damaged, File.ReadAllBytes(call[3]));
            }
        }
    }
}
