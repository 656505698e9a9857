using System.Diagnostics;
using System.Net.Sockets;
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

        Prepare(Sources);
        using var limen = Start($"unshare --net {Service(Harness.Limen)}");
        try
        {
            Measure(limen);
        }
        finally
        {
            limen.Kill();
        }
    }

    /// <summary>A million bans, from the state into an empty firewall, as after a reboot.</summary>
    public static void RunRestart()
    {
        const int Million = 1_000_000;
        if (!Environment.IsPrivilegedProcess)
        {
            Row("Bans need root", "", "", null, "", true);
            return;
        }

        Prepare(Million);
        var released = $"{ReleasedBench.Built(ReleasedBench.Release12)}/native/limen";
        Shell($"env LIMEN_KEY={ClassifyBench.KeyText} {released} classify {Folder}/auth.log "
            + $"--state {Folder}/saved --policy {Folder}/policy.json > /dev/null");
        var rounds = Enumerable.Range(0, 3).Select(_ => (Own: Restart(Harness.Limen), Peer: Restart(released))).ToList();
        var (own, peer) = rounds.OrderBy(round => round.Own.Seconds / round.Peer.Seconds).ElementAt(1);
        AtMost("A million bans are back in force", own.Seconds, "1.2.0", peer.Seconds, 0.333);
        Row("Peak memory", $"{own.Bytes / 1e6:0} MB", $"1.2.0 {peer.Bytes / 1e6:0} MB", own.Bytes / peer.Bytes, "≤ 300 MB", own.Bytes <= 3e8);

        // A service tells systemd that it is ready once its bans are in force.
        static (double Seconds, double Bytes) Restart(string program)
        {
            File.Copy($"{Folder}/saved", $"{Folder}/state", overwrite: true);
            var address = Path.GetFullPath($"{Folder}/ready");
            File.Delete(address);
            using var systemd = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
            systemd.Bind(new UnixDomainSocketEndPoint(address));
            systemd.ReceiveTimeout = 300_000;
            using var limen = Start($"unshare --net env NOTIFY_SOCKET={address} {Service(program)}");
            try
            {
                var seconds = SecondsOf(() => systemd.Receive(new byte[256]));
                var bytes = PeakBytesOf(limen);
                RequireSame("the bans", Enumerable.Range(1, 50).All(step => IsBanned(limen, (step * Million / 50) - 1)));
                return (seconds, bytes);
            }
            finally
            {
                limen.Kill();
                limen.WaitForExit();
            }
        }
    }

    private static void Prepare(int sources)
    {
        Shell($"rm -rf {Folder}");
        Directory.CreateDirectory(Folder);
        File.WriteAllText($"{Folder}/policy.json", Planner.PlanRemembering(TimeSpan.FromDays(30), bait: ["admin"]).ToJson());
        File.WriteAllLines($"{Folder}/auth.log", Enumerable.Range(0, sources).Select(Guess));
    }

    private static string Service(string program) =>
        $"env LIMEN_KEY={ClassifyBench.KeyText} {program} classify {Folder}/auth.log --follow "
            + $"--state {Folder}/state --policy {Folder}/policy.json --ban nftables --port 22 > /dev/null";

    private static double PeakBytesOf(Process process)
    {
        var peak = File.ReadLines($"/proc/{process.Id}/status").Single(line => line.StartsWith("VmHWM", StringComparison.Ordinal));
        return 1024 * Number(peak["VmHWM:".Length..^"kB".Length]);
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
        var bytes = PeakBytesOf(limen);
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

    private static void UntilBanned(Process limen, int number) =>
        Shell($"nsenter --target {limen.Id} --net sh -c 'until {Lookup(number)}; do sleep 0.005; done'");

    private static bool IsBanned(Process limen, int number) =>
        Shell($"nsenter --target {limen.Id} --net sh -c '{Lookup(number)}; echo $?'").Output == "0\n";

    /// <summary>Deleting in a dry run fails unless the kernel has the element, and reads no other.</summary>
    private static string Lookup(int number) =>
        $"nft --check delete element inet limen-default strangers_ipv4_32 {{ {Address(number)} }} 2> /dev/null";

    private static string Address(int number) => $"10.{number >> 16}.{(number >> 8) & 255}.{number & 255}";

    private static string Guess(int number)
    {
        var header = $"{DateTime.UtcNow:O} gateway sshd[{number}]:";
        return $"{header} Invalid user admin from {Address(number)} port 4000\n"
            + $"{header} Connection closed by invalid user admin {Address(number)} port 4000 [preauth]";
    }
}
