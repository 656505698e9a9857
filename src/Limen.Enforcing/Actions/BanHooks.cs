using System.Net;
using System.Text.Json.Serialization;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Actions;

/// <summary>
/// Runs <c>on-ban</c> when a ban begins and <c>on-unban</c> when it ends, each at least once, on a thread of its own.
/// It keeps what the hooks have been told, and so after a restart does whatever is still owed.
/// </summary>
internal sealed class BanHooks : IBanAction, IDisposable
{
    private const string Cause = "hooks";
    private const int LongestRestSeconds = 60;
    private const int LongestRetrySeconds = 300;
    private const int MostDoublings = 9;

    private static readonly TimeSpan LongestRound = TimeSpan.FromSeconds(5);

    private readonly TimeProvider clock;
    private readonly Problems problems;
    private readonly ICourier courier;
    private readonly string service;
    private readonly SideFile<HooksFile> file;
    private readonly Worker worker;
    private readonly Lock gate = new();
    private readonly Dictionary<IPNetwork, HookedBan> bans = [];

    public BanHooks(IHost host, Problems problems, ICourier courier, string service, string statePath)
    {
        clock = host.Clock;
        this.problems = problems;
        this.courier = courier;
        this.service = service;
        file = FileBeside(statePath, problems, clock);
        foreach (var told in file.Load()?.Told ?? [])
            bans[NetworkText.Parse(told.Source)] = new HookedBan { ToldEnd = told.End, WasTried = true };
        worker = new Worker(Step);
        worker.Start();
    }

    public bool WantsAllBans { get; private set; } = true;

    private long Now => clock.GetUtcNow().ToUnixTimeSeconds();

    /// <summary>The sources for which a service that is not running still owes <c>on-unban</c>.</summary>
    public static List<string> OwedBy(string statePath, Problems problems, TimeProvider clock)
    {
        var told = FileBeside(statePath, problems, clock).Load()?.Told ?? [];
        return [.. told.Select(ban => ban.Source)];
    }

    public static string OwedWarning(IEnumerable<string> sources) =>
        "on-unban has not run for these, so undo by hand what on-ban did for them: " + string.Join(", ", sources);

    public void Apply(IReadOnlyList<NetworkBan> changes)
    {
        if (changes.Count == 0)
            return;
        lock (gate)
            Take(changes);
        worker.Wake();
    }

    public void Replace(IReadOnlyList<NetworkBan> standing)
    {
        lock (gate)
        {
            foreach (var ban in bans.Values)
                (ban.End, ban.NextTry) = (0, 0);
            Take(standing);
            WantsAllBans = false;
        }

        worker.Wake();
    }

    public void Dispose()
    {
        worker.Dispose();
        problems.Clear(Cause);
    }

    private static SideFile<HooksFile> FileBeside(string statePath, Problems problems, TimeProvider clock) =>
        new($"{statePath}.hooks", HooksJson.Default.HooksFile, problems, clock);

    private void Take(IEnumerable<NetworkBan> changes)
    {
        foreach (var change in changes)
        {
            bans.TryAdd(change.Network, new HookedBan());
            bans[change.Network].End = change.End;
        }
    }

    private TimeSpan Step()
    {
        var due = TakeDue();
        if (due.Count > 0)
        {
            // A kill may come between a hook and the saving of its result, so the try is saved first.
            Save();
            var started = clock.GetTimestamp();
            foreach (var (network, ban) in due.TakeWhile(_ => clock.GetElapsedTime(started) < LongestRound))
                Run(network, ban);
            Save();
        }

        file.SaveAgainIfDue();
        lock (gate)
        {
            if (!bans.Values.Any(ban => ban.Failures > 0))
                problems.Clear(Cause, "The hooks work again.");
            if (WantsAllBans || bans.Count == 0)
                return TimeSpan.FromSeconds(LongestRestSeconds);
            var next = bans.Values.Min(ban => ban.NextDue(Now));
            return TimeSpan.FromSeconds(Math.Clamp(next - Now, 0, LongestRestSeconds));
        }
    }

    /// <summary>Ends come first, since a user may be waiting for one, and those that have failed last.</summary>
    private List<(IPNetwork Network, HookedBan Ban)> TakeDue()
    {
        lock (gate)
        {
            var now = Now;
            var endedUntold = bans.Where(pair => !pair.Value.WasTried && pair.Value.End <= now).ToList();
            foreach (var untold in endedUntold)
                bans.Remove(untold.Key);
            var due = bans.Where(pair => !WantsAllBans && pair.Value.NextDue(now) <= now)
                .OrderBy(pair => (pair.Value.Failures, pair.Value.End > now))
                .Select(pair => (Network: pair.Key, Ban: pair.Value))
                .ToList();
            due.ForEach(one => one.Ban.WasTried = true);
            return due;
        }
    }

    private void Run(IPNetwork network, HookedBan ban)
    {
        long end;
        lock (gate)
            end = ban.End;
        var seconds = Math.Max(0, end - Now);
        var kind = seconds > 0 ? ErrandKind.OnBan : ErrandKind.OnUnban;
        var fault = courier.Run(new Errand(kind, service, NetworkText.Of(network), seconds)).Fault;
        lock (gate)
        {
            if (fault is null)
            {
                ban.Failures = 0;
                ban.NextTry = 0;
                ban.ToldEnd = kind == ErrandKind.OnBan ? end : 0;
                var hasChangedMeanwhile = ban.End != end;
                if (kind == ErrandKind.OnUnban && !hasChangedMeanwhile)
                    bans.Remove(network);
            }
            else
            {
                ban.Failures++;
                var doubledSeconds = 1L << Math.Min(ban.Failures, MostDoublings);
                ban.NextTry = Now + Math.Min(LongestRetrySeconds, doubledSeconds);
            }
        }

        if (fault is not null)
        {
            var key = kind == ErrandKind.OnBan ? SettingKeys.OnBan : SettingKeys.OnUnban;
            var cause = $"The hook {key.Name} failed for {NetworkText.Of(network)}: {SafeText.Shortened(fault, 200)}.";
            problems.Raise(Cause, $"{cause} Limen keeps trying. Mend the hook, or take it out of the file.");
        }
    }

    private void Save()
    {
        List<ToldBan> told;
        lock (gate)
        {
            var tried = bans.Where(pair => pair.Value.WasTried);
            told = [.. tried.Select(pair => new ToldBan(NetworkText.Of(pair.Key), pair.Value.ToldEnd))];
        }

        file.Save(new HooksFile(SideFile<HooksFile>.Version, told));
    }

    /// <summary>Times are in Unix seconds.</summary>
    private sealed class HookedBan
    {
        /// <summary>When the ban ends, or 0 if it was lifted.</summary>
        public long End { get; set; }

        /// <summary>The end for which <c>on-ban</c> has succeeded, or 0.</summary>
        public long ToldEnd { get; set; }

        /// <summary>Whether <c>on-ban</c> may have run, so that <c>on-unban</c> is owed.</summary>
        public bool WasTried { get; set; }

        public int Failures { get; set; }

        public long NextTry { get; set; }

        public long NextDue(long now)
        {
            var waitsForEnd = End > now && ToldEnd == End;
            return waitsForEnd ? Math.Max(NextTry, End) : NextTry;
        }
    }
}

/// <summary>A source for which <c>on-ban</c> was started. Its end is 0 until that has succeeded.</summary>
internal sealed record ToldBan(string Source, long End);

internal sealed record HooksFile(int Version, IReadOnlyList<ToldBan> Told) : ISideContent
{
    public bool IsSound() => Told.All(told => NetworkText.IsValid(told?.Source));
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    WriteIndented = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(HooksFile))]
internal sealed partial class HooksJson : JsonSerializerContext;
