using System.Diagnostics;
using static Limen.Bench.Harness;

namespace Limen.Bench;

/// <summary>
/// The service's memory and its time from a log line to a ban, among 100,000 banned sources. It needs root, and bans in
/// a network namespace of its own.
/// </summary>
internal static class BanBench
{
    private const int Sources = 100_000;
    private const int Trials = 300;
    private const string Folder = $"{Scratch}/bans";

    public static void Run()
    {
        if (!Environment.IsPrivilegedProcess)
        {
            Row("Bans need root", "", "", null, "", true);
            return;
        }

        Shell($"rm -rf {Folder}");
        Directory.CreateDirectory(Folder);
        File.WriteAllText($"{Folder}/policy.json", Planner.PlanRemembering(TimeSpan.FromDays(30), bait: ["admin"]).ToJson());
        File.WriteAllLines($"{Folder}/auth.log", Enumerable.Range(0, Sources).Select(Guess));
        using var limen = Start(
            $"unshare --net env LIMEN_KEY={ClassifyBench.KeyText} {Harness.Limen} classify {Folder}/auth.log --follow "
                + $"--state {Folder}/state --policy {Folder}/policy.json --ban nftables --port 22 > /dev/null");
        try
        {
            Measure(limen);
        }
        finally
        {
            limen.Kill();
        }
    }

    private static void Measure(Process limen)
    {
        while (!File.Exists($"{Folder}/state"))
            Thread.Sleep(50);
        UntilBanned(limen, Sources - 1);

        var delays = Delays(limen, Sources, Trials);
        var slow = delays[(int)(0.99 * Trials)];
        Row("From a line to its ban: median", Time(delays[Trials / 2]), "", null, "", true);
        Row("99th percentile", Time(slow), "", null, "≤ 0.5 s", slow <= 0.5);

        var status = Shell($"{Harness.Limen} status --state {Folder}/state").Output;
        RequireSame("the number of bans", status.Contains($"banned: {Sources + Trials:#,0}.", StringComparison.Ordinal));
        var peak = File.ReadLines($"/proc/{limen.Id}/status").Single(line => line.StartsWith("VmHWM", StringComparison.Ordinal));
        var bytes = 1024 * Number(peak["VmHWM:".Length..^"kB".Length]);
        Row("Peak memory, with a `status`", $"{bytes / 1e6:0} MB", "", null, "≤ 60 MB", bytes <= 6e7);

        using var done = new CancellationTokenSource();
        var clients = Enumerable.Range(0, 16).Select(_ => new Thread(() => AskWithoutPause(done.Token))).ToList();
        clients.ForEach(client => client.Start());
        var busy = Delays(limen, Sources + Trials, count: 20);
        done.Cancel();
        clients.ForEach(client => client.Join());
        Row("The longest of 20, beside 16 busy clients", Time(busy[^1]), "", null, "", true);
    }

    private static void AskWithoutPause(CancellationToken done)
    {
        while (!done.IsCancellationRequested)
            Shell($"{Harness.Limen} status --state {Folder}/state");
    }

    /// <summary>From the shortest to the longest. The random pauses spread the lines over the service's saves.</summary>
    private static List<double> Delays(Process limen, int first, int count)
    {
        var random = new Random(1);
        var delays = new List<double>();
        for (var number = first; number < first + count; number++)
        {
            Thread.Sleep(random.Next(100));
            var clock = Stopwatch.StartNew();
            File.AppendAllLines($"{Folder}/auth.log", [Guess(number)]);
            UntilBanned(limen, number);
            delays.Add(clock.Elapsed.TotalSeconds);
        }

        return [.. delays.Order()];
    }

    /// <summary>Deleting in a dry run fails unless the kernel has the element, and reads no other.</summary>
    private static void UntilBanned(Process limen, int number) =>
        Shell(
            $"nsenter --target {limen.Id} --net sh -c 'until nft --check delete element inet limen-default "
                + $"strangers_ipv4_32 {{ {Address(number)} }} 2> /dev/null; do sleep 0.005; done'");

    private static string Address(int number) => $"10.{number >> 16}.{(number >> 8) & 255}.{number & 255}";

    private static string Guess(int number)
    {
        var header = $"{DateTime.UtcNow:O} gateway sshd[{number}]:";
        return $"{header} Invalid user admin from {Address(number)} port 4000\n"
            + $"{header} Connection closed by invalid user admin {Address(number)} port 4000 [preauth]";
    }
}
