using static Limen.Bench.Harness;

namespace Limen.Bench;

/// <summary>The speed and the memory of the limit that remembers.</summary>
internal static class RememberBench
{
    private const int Million = 1_000_000;

    public static void Run()
    {
        var policy = $"{Scratch}/remember.json";
        var log = Written("sshd-3m.log", Lines().Take(3 * Million));
        var times = InTurns(
            7,
            $"{Harness.Limen} plan --sparing {log} --out {policy}",
            $"{Harness.Limen} report {log}",
            $"{Harness.Limen} count {log}");
        AtMost("`plan --sparing`, three million sshd lines", times[0].Seconds, "`count`", times[2].Seconds, 2.5);
        AtMost("`report`, the same lines", times[1].Seconds, "`count`", times[2].Seconds, 2);

        var strangers = Written("strangers.log", SshConnection.Log(Enumerable.Range(0, Million).Select(Stranger)));
        File.Delete($"{Scratch}/strangers.state");
        var key = $"env LIMEN_KEY={ClassifyBench.KeyText}";
        var peak = PeakBytes($"{key} {Harness.Limen} classify {strangers} --policy {policy} --state {Scratch}/strangers.state");
        Row("`classify --state`, a million strangers, peak memory", $"{peak / 1e6:0} MB", "", null, "< 200 MB", peak < 2e8);
    }

    private static IEnumerable<string> Lines() =>
        Traffic.Generate(seed: 1, visitsPerHour: 8000, sources: 100_000)
            .SelectMany(request => LogLines.Sshd(request).Split('\n', StringSplitOptions.RemoveEmptyEntries))
            .Select(line => line + "\n");

    private static SshConnection Stranger(int number) =>
        new(Traffic.Start.AddSeconds(number), $"10.{number >> 16}.{(number >> 8) & 255}.{number & 255}", "dev", 1);
}
