using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;

namespace Limen.Enforcing.Actions;

/// <summary>
/// Keeps an nftables table equal to a guard's bans, on a thread of its own. The table outlives the process, and its
/// bans time out in the kernel.
/// </summary>
internal sealed class Firewall : IBanAction, IDisposable
{
    private const string Cause = "firewall";
    private const int CheckSeconds = 4;

    // Past this many, making the table anew is less work, and needs no more memory.
    private const int MostChangesQueued = 100_000;

    private readonly IHost host;
    private readonly Problems problems;
    private readonly Nft nft;
    private readonly string name;
    private readonly Action wakeGuard;
    private readonly Worker worker;

    // What the guard's thread hands to the worker.
    private readonly Lock gate = new();
    private List<NetworkBan> changes = [];
    private List<TaskCompletionSource> waiters = [];
    private IReadOnlyList<NetworkBan>? allBans;
    private bool wantsAllBans = true;
    private bool mustCheck;

    // The worker's own. The table is null while it is not known to hold the bans.
    private KernelBans? table;
    private long lastCheck;

    /// <param name="host">Has nft.</param>
    /// <param name="problems">Hears when the bans are not in force.</param>
    /// <param name="service">Names the table and the ports.</param>
    /// <param name="wakeGuard">Is called when <see cref="WantsAllBans"/> turns true.</param>
    public Firewall(IHost host, Problems problems, ServiceDefinition service, Action wakeGuard)
    {
        this.host = host;
        this.problems = problems;
        this.wakeGuard = wakeGuard;
        nft = new Nft(host.Machine);
        name = service.Name.ToString();
        Ports = service.Ports.Numbered(host.Machine);
        worker = new Worker(Step) { Grace = TimeSpan.FromSeconds(30) };
        worker.Start();
    }

    /// <summary>By number. A change takes effect at the next <see cref="Replace"/>.</summary>
    public BannedPorts Ports { get; set; }

    /// <summary>Why the bans are not in force, or null.</summary>
    public string? Fault { get; private set; }

    public long Faults { get; private set; }

    public bool WantsAllBans
    {
        get
        {
            lock (gate)
                return wantsAllBans;
        }
    }

    public void Apply(IReadOnlyList<NetworkBan> changed)
    {
        if (changed.Count == 0)
            return;
        lock (gate)
        {
            wantsAllBans |= changes.Count > MostChangesQueued;
            if (!wantsAllBans)
                changes.AddRange(changed);
        }

        worker.Wake();
    }

    public void Replace(IReadOnlyList<NetworkBan> bans)
    {
        lock (gate)
            (allBans, changes, wantsAllBans) = (bans, [], false);
        worker.Wake();
    }

    /// <summary>Ends once all that was queued is in the kernel, or <see cref="Fault"/> says why not.</summary>
    /// <param name="checksTable">Whether to look now if the table is intact, or try now if it is not.</param>
    public Task SettledAsync(bool checksTable = false)
    {
        var waiter = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (gate)
        {
            waiters.Add(waiter);
            mustCheck |= checksTable;
        }

        worker.Wake();
        return waiter.Task;
    }

    /// <summary>Stops, and takes the table away with all its bans.</summary>
    public void Retire()
    {
        worker.Dispose();
        problems.Clear(Cause);
        if (nft.Run(NftTable.DeleteWithBridge(name)) is { } complaint)
            host.Warn($"the old bans stay until they end ({complaint}). To lift them: nft delete table inet {name}");
    }

    public void Dispose() => worker.Dispose();

    private TimeSpan Step()
    {
        IReadOnlyList<NetworkBan>? bans;
        List<TaskCompletionSource> served;
        bool isCheckDue;
        lock (gate)
        {
            (bans, allBans) = (allBans, null);
            (served, waiters) = (waiters, []);
            isCheckDue = mustCheck || host.Clock.GetElapsedTime(lastCheck).TotalSeconds >= CheckSeconds - 1;
            mustCheck = false;
        }

        if (bans is not null)
            Rebuild(bans);
        SendChanges();
        if (isCheckDue && bans is null && !WantsAllBans)
            Check();

        lock (gate)
        {
            var isSettled = worker.IsStopping || (!wantsAllBans && allBans is null);
            if (isSettled)
                served.ForEach(waiter => waiter.SetResult());
            else
                waiters.AddRange(served);
        }

        return TimeSpan.FromSeconds(CheckSeconds);
    }

    private void Rebuild(IReadOnlyList<NetworkBan> bans)
    {
        table = new KernelBans(nft, name, Ports, host.Clock);
        var taken = 0;
        var complaint = table.Rebuild(bans, TakeNewBans);

        // Someone may have flushed it while it was being filled.
        if (complaint is null)
        {
            var (isIntact, listingFault) = table.Check();
            if (!isIntact)
                complaint = listingFault ?? $"something removes or changes the table {name} as soon as it is made";
        }

        lastCheck = host.Clock.GetTimestamp();
        if (complaint is null)
        {
            Fault = null;
            problems.Clear(Cause, "The bans are in force again.");
        }
        else
        {
            Fail(complaint);
        }

        // They stay queued, since only a change in its turn also lifts an earlier ban of the same source.
        List<NetworkBan> TakeNewBans()
        {
            lock (gate)
            {
                var fresh = changes.Skip(taken).ToList();
                taken = changes.Count;
                return allBans is null ? fresh : [];
            }
        }
    }

    private void SendChanges()
    {
        List<NetworkBan> taken;
        lock (gate)
        {
            // Changes that follow a newer list of all bans must wait for that.
            if (allBans is not null)
                return;
            (taken, changes) = (changes, []);
        }

        var latest = Enumerable.Reverse(taken).DistinctBy(change => change.Key);
        if (table?.Apply(latest) is not { } complaint)
            return;

        // A table that was flushed fails in the same way, so this is a fault only if nft hangs.
        if (complaint.Contains("did not end", StringComparison.Ordinal))
            Fail(complaint);
        else
            TellOfRepair();
        AskForAllBans();
    }

    private void Check()
    {
        lastCheck = host.Clock.GetTimestamp();
        var (isIntact, complaint) = table?.Check() ?? (false, null);
        if (isIntact)
            return;

        if (complaint is not null)
            Fail(complaint);
        else if (Fault is null)
            TellOfRepair();
        AskForAllBans();
    }

    private void TellOfRepair() =>
        host.Warn($"something removed or changed the nftables table {name}, so its bans are put back.");

    private void AskForAllBans()
    {
        table = null;
        lock (gate)
            wantsAllBans = allBans is null;
        wakeGuard();
    }

    private void Fail(string complaint)
    {
        table = null;
        Fault = complaint;
        Faults++;
        problems.Raise(Cause, $"BANS ARE NOT IN FORCE: {complaint}. Limen tries again every {CheckSeconds} seconds.");
    }
}
