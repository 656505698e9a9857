using System.Text;
using System.Text.Json;

namespace Limen.Tests;

/// <summary>Builds an SSH log from a story. Times are days and minutes from its start.</summary>
internal sealed class WatchedLog(DateTimeOffset? start = null)
{
    public const string Home = "203.0.113.1";

    public static readonly DateTimeOffset UsualStart = new(2026, 3, 2, 0, 0, 0, TimeSpan.Zero);

    private readonly List<(DateTimeOffset Time, string Message)> lines = [];

    public string Text =>
        string.Concat(lines.OrderBy(line => line.Time).Select((line, process) =>
            Lines.Sshd(line.Message, process + 1, line.Time.ToString("O")) + "\n"));

    public static string Bot(int number) => $"198.18.{number / 250}.{1 + (number % 250)}";

    public WatchedLog LogIn(double day, double minute, string account = "alice", string source = Home, string method = "password") =>
        Add(day, minute, $"Accepted {method} for {account} from {source} port 4000 ssh2");

    public WatchedLog Fail(double day, double minute, string account, string source, int times = 1, double pause = 1)
    {
        for (var failure = 0; failure < times; failure++)
            Add(day, minute + (failure * pause), Lines.Failed(source, account));
        return this;
    }

    /// <summary>One guess from each address.</summary>
    public WatchedLog Botnet(double day, string account = "alice", int addresses = 12, double pause = 30, int first = 0)
    {
        for (var bot = 0; bot < addresses; bot++)
            Fail(day, 60 + (bot * pause), account, Bot(first + bot));
        return this;
    }

    public Result Run(string flags = "", params string[] more) => Tool.Pipe(Encoding.UTF8.GetBytes(Text), $"report - {flags}", more);

    public JsonElement Report(string flags = "") => Run($"--json {flags}").Json;

    public List<JsonElement> Findings() => [.. Report().At("findings").EnumerateArray()];

    /// <summary>Each finding's kind, account and day, in time order.</summary>
    public List<string> Summary() =>
    [
        .. Findings().OrderBy(finding => finding.Text("time")).Select(finding =>
            $"{finding.Text("kind")} {finding.Text("account")} {(finding.At("time").GetDateTimeOffset() - UsualStart).Days}"),
    ];

    private WatchedLog Add(double day, double minute, string message)
    {
        lines.Add(((start ?? UsualStart).AddDays(day).AddSeconds(Math.Round(60 * minute)), message));
        return this;
    }
}
