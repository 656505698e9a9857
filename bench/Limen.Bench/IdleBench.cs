using System.Diagnostics;
using static Limen.Bench.Harness;

namespace Limen.Bench;

/// <summary>
/// An idle <c>limen run</c> beside the real fail2ban-server, each with one service that has banned one source. It needs
/// root, and each runs in a network namespace of its own.
/// </summary>
internal static class IdleBench
{
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan Measured = TimeSpan.FromSeconds(120);
    private static readonly string Folder = Path.GetFullPath($"{Scratch}/idle");

    public static void Run()
    {
        if (!Environment.IsPrivilegedProcess)
        {
            Row("Bans need root", "", "", null, "", true);
            return;
        }

        WriteFiles();
        using var limen = Start($"unshare --net {Harness.Limen} run --config {Folder}/limen.toml > /dev/null");
        using var fail2ban = Start($"unshare --net fail2ban-server -f -c {Folder}/fail2ban start > /dev/null 2>&1");
        try
        {
            Thread.Sleep(Settling);
            Process[] both = [limen, fail2ban];
            RequireSame("the ban", both.All(HasBanned));
            var before = Array.ConvertAll(both, BusySeconds);
            Thread.Sleep(Measured);
            var busy = both.Select((process, index) => (BusySeconds(process) - before[index]) / Measured.TotalSeconds).ToList();
            var memory = Array.ConvertAll(both, ResidentBytes);
            Row("Idle: processor time", $"{busy[0]:0.000%}", $"fail2ban {busy[1]:0.000%}", busy[0] / busy[1], "≤ 1", busy[0] <= busy[1]);
            Row("Idle: memory", $"{memory[0] / 1e6:0} MB", $"fail2ban {memory[1] / 1e6:0} MB", memory[0] / memory[1], "≤ 1", memory[0] <= memory[1]);
        }
        finally
        {
            limen.Kill();
            fail2ban.Kill();
        }
    }

    private static void WriteFiles()
    {
        Shell($"rm -rf {Folder}");
        Shell($"mkdir -p {Folder}/log");
        Shell($"cp -r /etc/fail2ban {Folder}");
        var guess = $"{DateTime.UtcNow:s}+00:00 gateway sshd[1]: Failed password for root from 203.0.113.7 port 4000 ssh2";
        File.WriteAllLines($"{Folder}/log/auth.log", Enumerable.Repeat(guess, 10));
        File.WriteAllText($"{Folder}/limen.toml", "state-dir = \".\"\n[service.sshd]\nlog = [\"log/auth.log\"]\nport = [22]\n");
        File.WriteAllText($"{Folder}/fail2ban/jail.local", $"[sshd]\nlogpath = {Folder}/log/auth.log\nbanaction = nftables\n");
        File.WriteAllText(
            $"{Folder}/fail2ban/fail2ban.local",
            $"[DEFAULT]\nlogtarget = {Folder}/f2b.log\nsocket = {Folder}/f2b.sock\npidfile = {Folder}/f2b.pid\ndbfile = {Folder}/f2b.db\n");
    }

    private static bool HasBanned(Process process) =>
        Shell($"nsenter --target {process.Id} --net nft list ruleset").Output.Contains("203.0.113.7", StringComparison.Ordinal);

    /// <summary>Its threads' time by the scheduler's own count, and that of the programs that it has run.</summary>
    private static double BusySeconds(Process process)
    {
        var threads = Directory.GetDirectories($"/proc/{process.Id}/task")
            .Sum(task => Number(File.ReadAllText($"{task}/schedstat").Split(' ')[0]) / 1e9);
        var fields = File.ReadAllText($"/proc/{process.Id}/stat").Split(") ")[1].Split(' ');
        return threads + ((Number(fields[13]) + Number(fields[14])) / 100);
    }

    private static double ResidentBytes(Process process) =>
        Environment.SystemPageSize * Number(File.ReadAllText($"/proc/{process.Id}/statm").Split(' ')[1]);
}
