using System.Threading.Channels;
using Microsoft.Extensions.Options;

namespace Limen.AspNetCore;

/// <summary>
/// Runs the watch over accounts and keeps the state file, in the background, so that no sign-in waits.
/// </summary>
internal sealed class SignInWatch : IDisposable
{
    // The source of a sign-in with no address of its own.
    private const string Local = "this server";
    private const int MostWaiting = 100_000;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LongestStop = TimeSpan.FromSeconds(20);

    private readonly Channel<Func<ValueTask>> jobs = Channel.CreateBounded<Func<ValueTask>>(MostWaiting);
    private readonly FailuresInBans inBans = new();
    private readonly SprayWatch sprays = new();
    private readonly SignInLimits limits;
    private readonly FindingEvents events;
    private readonly TimeProvider clock;
    private readonly Watch watch;
    private readonly IdentityStateFile? state;
    private readonly ITimer timer;
    private readonly Task working;
    private long forgottenAt;
    private bool hasChanges;

    public SignInWatch(
        SignInLimits limits,
        FindingEvents events,
        TimeProvider clock,
        IOptions<LimenIdentityOptions> options)
    {
        this.limits = limits;
        this.events = events;
        this.clock = clock;
        limits.Telemetry.Faulted = text => events.Raise(SignInFindingKind.Fault, Now, text);
        watch = new Watch(Settings, events.Raise);
        if (options.Value.StateFile is { Length: > 0 } path)
            state = new IdentityStateFile(Path.GetFullPath(path), limits, watch, sprays, clock);
        state?.Load();
        working = Task.Run(WorkAsync);
        timer = clock.CreateTimer(_ => jobs.Writer.TryWrite(KeepHouseAsync), state: null, Interval, Interval);
    }

    private long Now => clock.GetUtcNow().ToUnixTimeSeconds();

    /// <summary>Takes an attempt that has been judged. The watch gets only the names of accounts that exist.</summary>
    public void See(SignInAttempt attempt, string? source, Attempt counted, LoginVerdict verdict)
    {
        var name = attempt.Account.User?.UserName;
        if (name?.ToLowerInvariant() is { } lowered && Watch.IsExposed(lowered))
            name = lowered;
        var sighting = limits.Addresses.SightingOf(source ?? Local, name, counted, verdict);

        // A known device, a passkey or a reset shows the owner, whatever else has come from that address.
        if (counted.IsLogin && (attempt.Device is not null || counted.IsByKey))
            sighting = sighting with { IsKnownToAccount = attempt.Device is not null, Past = default };
        if (sighting.BannedUser is { Record: var record })
        {
            sighting =
                sighting with { BannedUser = new(record with { Logins = [new KeptLogin(counted.Time, Account: 0)] }) };
        }

        jobs.Writer.TryWrite(() => SeeAsync(sighting, verdict.IsKnown));
    }

    /// <summary>Ends once all that has changed is in the state file.</summary>
    /// <exception cref="IOException">It could not be written.</exception>
    public async Task SaveAsync()
    {
        var done = new TaskCompletionSource<string?>(TaskCreationOptions.RunContinuationsAsynchronously);
        await jobs.Writer.WriteAsync(() =>
        {
            hasChanges = true;
            done.SetResult(Save());
            return default;
        });
        if (await done.Task is { } fault)
            throw new IOException($"That is done, but a restart would undo it: {fault}");
    }

    public void Dispose()
    {
        timer.Dispose();
        if (jobs.Writer.TryComplete())
            working.Wait(LongestStop);
    }

    private WatchSettings Settings() => new(limits.Addresses.Policy, limits.Key) { Shared = limits.SharedRecords };

    private async Task WorkAsync()
    {
        await foreach (var job in jobs.Reader.ReadAllAsync())
        {
            try
            {
                await job();
            }
            catch (Exception fault)
            {
                limits.Telemetry.HandlerFailed("watch", fault);
            }
        }

        Save();
    }

    private ValueTask SeeAsync(Sighting sighting, bool isKnown)
    {
        hasChanges = true;
        if (sighting.Source != Local && sprays.See(sighting, isKnown) is { } spray)
        {
            var text = $"Within an hour, sign-ins from {spray.Sources.Count} or more new addresses failed at "
                + $"{spray.Names} names.";
            events.Raise(SignInFindingKind.Spray, sighting.Time, text, userName: null, spray.Sources, spray.Failures);
        }

        return watch.SeeAsync(inBans.Complete(sighting));
    }

    private async ValueTask KeepHouseAsync()
    {
        await watch.AdvanceAsync(Now);
        if (watch.Accounts.Records.Count > 0 && Now - forgottenAt >= Windows.Day)
        {
            watch.Forget(Now);
            forgottenAt = Now;
        }

        if (state is { IsRested: true })
            Save();
    }

    /// <summary>Returns why it could not.</summary>
    private string? Save()
    {
        if (!hasChanges && !watch.Accounts.HasChanges)
            return null;
        var fault = state?.Save();
        hasChanges = fault is not null;
        watch.Accounts.HasChanges = false;
        return fault;
    }
}
