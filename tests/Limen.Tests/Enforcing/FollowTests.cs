using System.Text;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>The real binary, following real files.</summary>
public class FollowTests : Scratch
{
    private string Log => PathOf("auth.log");

    [Fact]
    public void A_dated_log_that_is_named_beside_the_plain_one_is_read_once_at_any_age()
    {
        var dated = WriteLines("access-2026-03-01.log", Access(A), Access(A));
        File.SetLastWriteTimeUtc(dated, Policies.Noon.UtcDateTime.AddYears(-1));
        var plain = WriteLines("access.log", Access(B), Access(B));
        string[] flags = ["--policy", WritePolicy(2), "--state", PathOf("state")];

        // Read alone, it gets the state that version 1.0 gave it beside the other.
        Assert.Single(Tool.Run("classify", [dated, .. flags]).OutLines);
        Assert.StartsWith("2 lines read", Tool.Run("classify", [plain, dated, .. flags]).Succeeded().Error);

        File.Delete(PathOf("state"));
        Assert.Equal(2, Tool.Run("classify", [plain, dated, .. flags]).OutLines.Length);
        Assert.StartsWith("0 lines read", Tool.Run("classify", [plain, dated, .. flags]).Succeeded().Error);
    }

    [Fact]
    public async Task It_waits_for_the_file_ignores_wild_dates_reloads_and_serves_metrics()
    {
        var policy = PathOf("policy.json");
        var port = Child.FreePort();
        WriteTuned(3);
        string[] call = ["classify", Log, "--follow", "--policy", policy, "--metrics", $"127.0.0.1:{port}"];
        using var limen = new Child([Places.Program("nohup"), .. Child.LimenCommand, .. call]);
        limen.UntilError("does not exist yet");

        var now = DateTimeOffset.UtcNow;
        var half = Access(A, now.AddSeconds(-1));
        File.AppendAllLines(
            Log,
            [
                .. Enumerable.Repeat(Access("10.0.0.1", now.AddYears(-3)), 5),
                Access(A, now),
                Access(B, now),
                Access("10.0.0.2", now.AddYears(50)),
                "junk",
                Access(A, now),
            ]);
        File.AppendAllText(Log, half[..8]);
        limen.UntilError("line 9");
        File.AppendAllText(Log, half[8..] + "\n");
        limen.UntilOutput($"source={A} hits=3");

        File.WriteAllText(policy, "{ broken");
        limen.Signal("HUP");
        limen.UntilError("keeping the old policy");
        WriteTuned(2);
        limen.Signal("HUP");
        limen.UntilError("Reloaded");
        File.AppendAllLines(Log, [Access(B, now), Access(A, now)]);
        limen.UntilOutput($"source={B} hits=2");

        var metrics = (await Http.Metrics($"127.0.0.1:{port}")).Split('\n');
        string[] expected =
        [
            "lines_total 13",
            "skipped_lines_total 1",
            "hits_total 12",
            "alerts_total 2",
            "tracked_sources 2",
            "observed_alert_rate 1",
            "stale_events_total 5",
            "predicted_alert_rate 0.25",
        ];
        Assert.All(expected, line => Assert.Contains("limen_" + line, metrics));
        Assert.Equal(2, limen.Stop().OutLines.Length);

        void WriteTuned(int threshold) =>
            File.WriteAllText(
                policy,
                $$"""
                {"version":1,"windowSeconds":31622400,"response":"block","thresholds":[{"threshold":{{threshold}},"probability":1}],"tuning":{"falseAlarmRate":0.25} }
                """);
    }

    [Fact]
    public async Task Promtool_accepts_the_metrics()
    {
        var promtool = Places.Program("promtool");
        var port = Child.FreePort();
        using var limen = Child.Limen(
            "classify",
            Log,
            "--follow",
            "--policy",
            WritePolicy(1),
            "--metrics",
            $"127.0.0.1:{port}",
            "--redis",
            $"127.0.0.1:{Child.FreePort()}");
        limen.UntilError("Redis is out of reach");
        var metrics = await Http.Metrics($"127.0.0.1:{port}");
        Assert.Contains("limen_redis_up 0\n", metrics, StringComparison.Ordinal);
        Child.Run([promtool, "check", "metrics"], metrics).Succeeded();
    }

    [Fact]
    public void On_standard_input_an_alert_comes_while_the_pipe_is_open_and_a_full_table_is_announced()
    {
        using var limen = Child.Limen("classify", "-", "--follow", "--policy", WritePolicy(3), "--max-sources", "20");
        var now = DateTimeOffset.UtcNow;
        limen.Input.Write(
            string.Concat(
                new[] { A, A }
                    .Concat(Enumerable.Range(0, 200).Select(number => $"10.0.0.{number}"))
                    .Append(A)
                    .Select(source => Access(source, now) + "\n")));
        limen.UntilOutput($"source={A} hits=3");
        limen.UntilError("--max-sources");
        Assert.Contains("\n203 lines read", limen.Finish().Succeeded().Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Two_processes_cannot_share_a_state_file()
    {
        string[] call = [Log, "--follow", "--policy", WritePolicy(1), "--state", PathOf("state")];
        using var first = Child.Limen(["classify", .. call]);
        first.UntilError("does not exist yet");
        Child.Run([.. Child.LimenCommand, "classify", .. call]).Refused("in use");
    }

    [Fact]
    public async Task Kills_during_writes_and_rotations_neither_lose_a_hit_nor_count_one_twice()
    {
        // Each source gets exactly its threshold, or one less: a lost hit then loses an alert, and a doubled one adds
        // one.
        var policy = Policies.Uniform(2, 6, Policies.LongWindow);
        var random = new Random(1);
        var now = DateTimeOffset.UtcNow;
        var attempts = Enumerable
            .Range(0, 1500)
            .Select(number => (Source: $"10.0.{number >> 8}.{number & 255}", Short: number % 2))
            .SelectMany(one =>
                Enumerable.Repeat(one.Source, policy.DrawThreshold(Policies.Key, one.Source, now) - one.Short))
            .ToArray();
        random.Shuffle(attempts);
        var stamp = now.ToString("o", null);
        var lines = attempts
            .SelectMany(
                (source, process) =>
                    new[] { $"Invalid user x from {source} port 4000", Failed(source, "invalid user x") }.Select(
                        message => Sshd(message, process, stamp) + "\n"))
            .ToList();

        var kills = 0;
        var writing = Task.Factory.StartNew(
            () => WriteAndRotate(lines, new(2), () => Volatile.Read(ref kills)),
            Cancellation,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
        string[] call =
        [
            "classify",
            Log,
            "--follow",
            "--policy",
            Write("policy.json", policy.ToJson()),
            "--state",
            PathOf("state"),
        ];
        var alerts = new List<string>();
        for (; !writing.IsCompleted; Interlocked.Increment(ref kills))
        {
            using var limen = Child.Limen(call);
            await Task.Delay(random.Next(20, Child.HasNativeLimen ? 500 : 1500), Cancellation);
            var killed = limen.Kill();
            Assert.True(killed.Status == 137, killed.Error);
            alerts.AddRange(limen.OutLines);
        }

        await writing;
        alerts.AddRange(Child.Run([.. Child.LimenCommand, .. call.Where(word => word != "--follow")]).OutLines);
        var batch = Tool.Run(
            "classify --policy",
            PathOf("policy.json"),
            Write("whole.txt", string.Concat(lines))).OutLines;
        Assert.Equal(750, batch.Length);
        Assert.Equal(batch.Order(), alerts.Distinct().Order());
    }

    private void WriteAndRotate(List<string> lines, Random random, Func<int> kills)
    {
        var rotations = 0;
        foreach (var (number, batch) in lines.Chunk(35).Index())
        {
            // On any machine, several kills fall among the writes.
            Child.Until(() => kills() >= number / 80);
            var bytes = Encoding.ASCII.GetBytes(string.Concat(batch));
            var cut = random.Next(bytes.Length);
            foreach (var part in new[] { bytes[..cut], bytes[cut..] })
            {
                using (
                    var file = new FileStream(
                        Log,
                        FileMode.Append,
                        FileAccess.Write,
                        FileShare.ReadWrite | FileShare.Delete))
                {
                    file.Write(part);
                }

                Thread.Sleep(random.Next(30));
            }

            if (random.Next(15) != 0)
                continue;
            for (var older = rotations++; older >= 1; older--)
                File.Move($"{Log}.{older}", $"{Log}.{older + 1}");
            if (random.Next(2) == 0)
            {
                File.Move(Log, $"{Log}.1");
                continue;
            }

            using var original = new FileStream(Log, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
            using (var copy = new FileStream($"{Log}.1", FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite))
                original.CopyTo(copy, 4096);
            Thread.Sleep(random.Next(150));
            original.SetLength(0);
        }
    }
}
