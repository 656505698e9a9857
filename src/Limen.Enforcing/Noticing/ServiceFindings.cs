using Limen.Enforcing.Actions;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Noticing;

/// <summary>
/// A running service's findings, from the attempt or the problem to the notice. All of that is done on other threads
/// than the guard's, so no ban waits for it. The guard's thread makes every call.
/// </summary>
internal sealed class ServiceFindings(IHost host, Problems problems, string? statePath, ICourier? courier) : IDisposable
{
    // A burst of this many wakes the worker before the guard has finished reading.
    private const int Burst = 1024;

    private static readonly TimeSpan Rest = TimeSpan.FromSeconds(3);

    private readonly Dictionary<Channel, NoticeDelivery> deliveries = [];
    private volatile Current? current;
    private Worker? worker;
    private LiveWatch? watch;
    private FaultFindings? faults;
    private Task digest = Task.CompletedTask;
    private long readUntil;
    private long trustedTime;

    public NoticeBoard Board { get; } = new(statePath, problems, host.Clock);

    public long DroppedSightings => watch?.Dropped ?? 0;

    /// <summary>Takes up a service's definition, at the start or after a reload.</summary>
    public void Apply(ServiceDefinition service, WatchSettings settings)
    {
        current = new Current(service, settings);
        var notify = service.FromFile?.Notify ?? NoticeSettings.None;
        Board.Apply(notify);
        foreach (var channel in Enum.GetValues<Channel>())
        {
            if (!notify.Has(channel) && deliveries.Remove(channel, out var unwanted))
                unwanted.Dispose();
            else if (deliveries.TryGetValue(channel, out var kept))
                kept.Retry();
            else if (notify.Has(channel))
                deliveries[channel] = new NoticeDelivery(channel, Board, courier!, problems);
        }

        if (worker is not null)
            return;
        watch = new LiveWatch(() => current!.Settings, statePath, problems, host.Clock, Tell);
        faults = new FaultFindings(Board, problems, host.Clock);
        worker = new Worker(Step) { Grace = TimeSpan.FromSeconds(10) };
        worker.Start();
    }

    public void See(Sighting sighting)
    {
        if (watch!.Add(sighting) == Burst)
            worker!.Wake();
    }

    /// <summary>Call it after each look at the log.</summary>
    /// <param name="isCaughtUp">Whether the log had no more lines.</param>
    /// <param name="trusted">The time by which records may be erased.</param>
    public void NoteProgress(bool isCaughtUp, DateTimeOffset trusted)
    {
        if (isCaughtUp)
        {
            Volatile.Write(ref readUntil, host.Clock.GetUtcNow().ToUnixTimeSeconds());
            Volatile.Write(ref trustedTime, trusted.ToUnixTimeSeconds());
        }

        if (watch!.Queued > 0)
            worker!.Wake();
    }

    /// <summary>Sends one notice to each receiver, by the road of a real one, and says how each fared.</summary>
    public Task<List<Delivery>> TestAsync()
    {
        var service = current!.Service;
        var channels = service.FromFile?.Notify.Channels ?? [];
        return Task.Run(() => Delivery.OfTest(courier!, channels, service.Name.Short, host.Clock));
    }

    public void Dispose()
    {
        worker?.Dispose();
        foreach (var delivery in deliveries.Values)
            delivery.Dispose();
    }

    private TimeSpan Step()
    {
        var service = current!.Service;
        watch!.Work(Volatile.Read(ref readUntil), Volatile.Read(ref trustedTime), worker!.IsStopping);
        if (worker.IsStopping)
            return TimeSpan.Zero;

        faults!.Check(service.Name.Short);
        Board.KeepHouse();
        if (digest.IsCompleted && Board.IsDigestDue)
            digest = Task.Run(() => Board.PostDigest(WeeklyDigest.Of(service, host, Board, problems.All)));
        return watch.Queued > 0 ? TimeSpan.Zero : Rest;
    }

    private void Tell(Finding finding)
    {
        // A new service reads its log's history, whose bans never were.
        if (finding.Lockout?.End <= host.Clock.GetUtcNow().ToUnixTimeSeconds())
            return;

        var service = current!.Service;
        var bans = service.FromFile is not { IsTrial: true };
        var wording = ServiceReport.WordingFor(service.Name.Short, service.Options.Format?.Name, bans) with
        {
            Pick = PickOf(service),
        };
        var notice = wording.Of(finding);
        host.Tell($"Finding, {notice.Kind}: {notice.Text}");
        Board.Post(notice);
    }

    private string PickOf(ServiceDefinition service)
    {
        if (service.FromFile is { } file)
            return file.UnusualPath is { } path ? $" --config {SafeText.ShellWord(path)}" : "";
        var isInstalled = statePath is null || statePath == service.Name.StatePath;
        return isInstalled ? "" : $" --state {SafeText.ShellWord(Path.GetFullPath(statePath!))}";
    }

    private sealed record Current(ServiceDefinition Service, WatchSettings Settings);
}
