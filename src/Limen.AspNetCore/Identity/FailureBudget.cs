namespace Limen.AspNetCore;

/// <summary>A place for one failure, which is given back unless the attempt fails.</summary>
/// <param name="Holder">Whose budget it is from.</param>
/// <param name="Time">When it was taken, which names its day.</param>
/// <param name="Failures">The holder's failures and open reservations, with this one.</param>
/// <param name="IsLast">Whether the budget is spent if it fails.</param>
internal sealed record Reservation(string Holder, DateTimeOffset Time, long Failures, bool IsLast);

/// <summary>
/// A secret number of failures a day, for an account's strangers or for a device. An attempt is counted before it is
/// made, so no number of parallel attempts or servers gets past it. A shared count only grows, so what is given back
/// is a second count.
/// </summary>
internal sealed class FailureBudget(
    string policyName,
    SecretKey key,
    MemoryCountStore local,
    ICountStore? shared,
    Telemetry telemetry)
{
    private readonly Classifier classifier = new(PolicyNamed(policyName), key, local, shared);

    /// <summary>Null if the day's failures are spent.</summary>
    public async ValueTask<Reservation?> ReserveAsync(string holder, DateTimeOffset time)
    {
        // Reading these first can only understate them.
        var returned = await AddAsync($"returned:{holder}", time, hits: 0);
        var taken = await AddAsync(holder, time, hits: 1);
        var failures = taken.Hits - returned.Hits;
        var reservation = new Reservation(holder, time, failures, IsLast: failures == taken.Threshold);
        if (failures <= taken.Threshold)
            return reservation;

        await ReturnAsync(reservation);
        return null;
    }

    public async ValueTask ReturnAsync(Reservation reservation) =>
        await AddAsync($"returned:{reservation.Holder}", reservation.Time, hits: 1);

    /// <summary>The day's failures and open reservations, and whether they leave no place.</summary>
    public async ValueTask<(long Failures, bool IsSpent)> StandingAsync(string holder, DateTimeOffset time)
    {
        var returned = await AddAsync($"returned:{holder}", time, hits: 0);
        var taken = await AddAsync(holder, time, hits: 0);
        var failures = Math.Max(0, taken.Hits - returned.Hits);
        return (failures, failures >= taken.Threshold);
    }

    /// <summary>Gives all of the day's failures back. Returns false if the shared store is out of reach.</summary>
    public async ValueTask<bool> RefillAsync(string holder, DateTimeOffset time)
    {
        var (failures, _) = await StandingAsync(holder, time);
        return !(await AddAsync($"returned:{holder}", time, (int)failures)).IsFallback;
    }

    /// <summary>When the day's failures are forgotten.</summary>
    public static DateTimeOffset EndOfDay(DateTimeOffset time) => new(time.UtcDateTime.Date.AddDays(1));

    /// <summary>The game's answer for the assumed users, at a budget that keeps every threshold under 20.</summary>
    public static Policy PolicyNamed(string name) =>
        Planner.Plan([], TimeSpan.FromDays(1), new PlanOptions { Logins = true, FalseAlarmRate = 0.002m, Name = name });

    private async ValueTask<Verdict> AddAsync(string holder, DateTimeOffset time, int hits)
    {
        var verdict = await classifier.RecordAsync(holder, time, hits);
        telemetry.NoteStores(verdict.IsFallback);
        return verdict;
    }
}
