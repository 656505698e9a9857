using System.Collections.Concurrent;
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

        InMemory(sources: 100_000);
        InMemory(sources: Million);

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

    /// <summary>A million attempts on a new limiter, one in ten a login, at a thousand names.</summary>
    private static void InMemory(int sources)
    {
        var random = new Random(2);
        string[] names = [.. Enumerable.Range(0, 1000).Select(number => $"name{number}")];
        var attempts = Array.ConvertAll(ClassifyBench.SourcesInRandomOrder(sources), source => (
            Source: source,
            Result: random.Next(10) == 0 ? LoginResult.Success : LoginResult.WrongPassword,
            Account: names[random.Next(names.Length)]));
        var now = DateTimeOffset.UtcNow;
        var sparing = SecondsUnder(Planner.PlanSparing());
        var strict = SecondsUnder(Planner.PlanRemembering(TimeSpan.FromDays(30)));
        AtMost($"a million attempts under policy 4, {sources:#,0} sources", sparing, "policy 3", strict, 1);

        var own = Million / sparing;
        var peer = Million / InProcess(() =>
        {
            var bare = new ConcurrentDictionary<string, long>();
            foreach (var attempt in attempts)
                bare.AddOrUpdate(attempt.Source, 1, static (_, hits) => hits + 1);
        });
        Row(
            $"attempts a second on one core, {sources:#,0} sources",
            $"{own:#,0}",
            $"a bare ConcurrentDictionary {peer:#,0}",
            own / peer,
            "≥ 1,000,000 a second",
            own >= Million);

        double SecondsUnder(Policy policy) => InProcess(() =>
        {
            var limiter = new LoginLimiter(policy, ClassifyBench.Key);
            foreach (var (source, result, account) in attempts)
                limiter.Record(source, now, result, account);
        });
    }
}
