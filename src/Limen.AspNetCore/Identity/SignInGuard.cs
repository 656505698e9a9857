using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Limen.AspNetCore;

/// <summary>
/// Decides which sign-ins may be tested. A known device answers to its own count alone. Any other attempt answers to
/// its address's record and, unless that address has grace at the account, to the account's count.
/// </summary>
internal sealed class SignInGuard(SignInLimits limits, SignInWatch watch, TimeProvider clock) : IDisposable
{
    private const int LongestLoggedName = 256;

    private readonly Telemetry telemetry = limits.Telemetry;
    private readonly ProxyWatch proxies = new(limits.Telemetry);
    private readonly SourceConcurrencyLimiter turns = new(limits.Options.QueueLimit);
    private readonly RequestLog? requestLog =
        string.IsNullOrEmpty(limits.Options.RecordFile) ? null : new RequestLog(limits.Options, limits.Telemetry);

    public bool IsDryRun => limits.Options.DryRun;

    public async Task<Tested> RunAsync(SignInAttempt attempt, Func<Task<Tested>> test)
    {
        var source = SourceOf(attempt);
        var tested = await AsDeviceAsync(attempt, source, test)
            ?? await InTurnAsync(attempt, source, () => AsAddressAsync(attempt, source, test));
        if (tested.Outcome == SignInOutcome.Failure)
            telemetry.CountHits(1);
        Log(attempt, tested.Outcome);
        return tested;
    }

    /// <summary>
    /// Makes the address known after a proof that cannot be guessed: a passkey, a provider or a reset.
    /// </summary>
    public async Task WelcomeAsync(SignInAttempt attempt) =>
        await CountAsync(attempt, SourceOf(attempt), LoginResult.Success, isByKey: true);

    public void Dispose() => requestLog?.Dispose();

    /// <summary>Null if the address is missing, or has no record of its own.</summary>
    private string? SourceOf(SignInAttempt attempt)
    {
        if (attempt.Context is { } context)
            proxies.Check(context);
        if (attempt.Context?.Connection.RemoteIpAddress is { } address)
            return limits.SourceOf(address);

        limits.AdviseOnce("A sign-in has no client address, so only its account's limit applies.");
        return null;
    }

    /// <summary>Null unless the device is known and has failures left.</summary>
    private async Task<Tested?> AsDeviceAsync(SignInAttempt attempt, string? source, Func<Task<Tested>> test)
    {
        if (attempt.Device is null)
            return null;

        var place = await limits.Budgets.ReserveAsync($"device:{attempt.Device}", clock.GetUtcNow());
        if (place is null)
            return null;

        var tested = await SpendAsync(place, $"a device of the account {attempt.Account.User!.Id}", test);
        if (tested.Outcome == SignInOutcome.Success)
            await CountAsync(attempt, source, LoginResult.Success);
        return tested;
    }

    private async Task<Tested> InTurnAsync(SignInAttempt attempt, string? source, Func<Task<Tested>> run)
    {
        if (source is null || IsDryRun)
            return await run();
        if (!await turns.TakeAsync(source, attempt.Context!.RequestAborted))
        {
            telemetry.CountRefusal();
            return Tested.Refused(SignInRefusalReason.TooManyAtOnce, clock.GetUtcNow().AddSeconds(1));
        }

        try
        {
            return await run();
        }
        finally
        {
            turns.Release(source);
        }
    }

    private async Task<Tested> AsAddressAsync(SignInAttempt attempt, string? source, Func<Task<Tested>> test)
    {
        var now = clock.GetUtcNow();
        var question = limits.AttemptAt(attempt.Account, now, LoginResult.Failure);
        var standing = source is null ? default : await limits.ApplyAsync(source, question);
        var isBanned = standing.IsBanned && !await IsAllowedAsync(attempt);

        // Failures during a ban use up no grace, so an allowed address has none then.
        var needsPlace = !isBanned && (!standing.HasGrace || standing.IsBanned);
        var place = needsPlace ? await limits.Budgets.ReserveAsync(limits.HolderOf(attempt.Account), now) : null;
        if (isBanned || (needsPlace && place is null))
        {
            telemetry.CountRefusal();
            if (!IsDryRun)
                return Refuse(isBanned);
        }

        var holder = attempt.Account.User is { } user ? $"the account {user.Id}" : "a name with no account";
        var tested = place is null ? await test() : await SpendAsync(place, holder, test);
        if (tested.Outcome == SignInOutcome.Failure)
            await CountAsync(attempt, source, LoginResult.Failure);
        else if (tested.Outcome == SignInOutcome.Success)
            await CountAsync(attempt, source, LoginResult.Success, endsBan: standing.IsBanned && !isBanned);
        return tested;

        // The watch counts it as a guess, or an account that closes early would never seem targeted.
        Tested Refuse(bool forAddress)
        {
            watch.See(attempt, source, question with { Hits = 1 }, standing);
            return forAddress
                ? Tested.Refused(SignInRefusalReason.AddressBanned, standing.BannedUntil!.Value)
                : Tested.Refused(SignInRefusalReason.AccountUnderAttack, FailureBudget.EndOfDay(now));
        }
    }

    private async Task<Tested> SpendAsync(Reservation place, string holder, Func<Task<Tested>> test)
    {
        Tested tested = default;
        try
        {
            return tested = await test();
        }
        finally
        {
            if (tested.Outcome != SignInOutcome.Failure)
                await limits.Budgets.ReturnAsync(place);
            else if (place.IsLast)
                telemetry.Alert(holder, place.Failures, IsDryRun);
        }
    }

    /// <summary>A success leaves a ban as it is, or a guesser with an account of its own could end its own.</summary>
    private async Task CountAsync(
        SignInAttempt attempt,
        string? source,
        LoginResult result,
        bool isByKey = false,
        bool endsBan = false)
    {
        var failures = result == LoginResult.Success ? 0 : 1;
        var counted = limits.AttemptAt(attempt.Account, clock.GetUtcNow(), result, failures) with
        {
            IsByKey = isByKey,
            LeavesBan = !endsBan,
        };
        var verdict = source is null ? default : await limits.ApplyAsync(source, counted);
        if (verdict.IsNewBan && await IsAllowedAsync(attempt))
            verdict = verdict with { IsNewBan = false };
        if (verdict.IsNewBan)
            telemetry.Alert(source!, verdict.FailuresOfBan, IsDryRun);
        watch.See(attempt, source, counted, verdict);
    }

    private ValueTask<bool> IsAllowedAsync(SignInAttempt attempt) =>
        limits.Allowed.ContainsAsync(attempt.Context!.Connection.RemoteIpAddress!);

    private void Log(SignInAttempt attempt, SignInOutcome outcome)
    {
        if (requestLog is null || outcome == SignInOutcome.Undecided)
            return;
        if (attempt.Context?.Connection.RemoteIpAddress is not { } address
            || limits.Addresses.Policy.SourceOf(address) is not { } source)
        {
            return;
        }

        var (account, hashes) = (attempt.Account, limits.Options.RecordHashes);
        var endpoint = (attempt.Context.GetEndpoint() as RouteEndpoint)?.RoutePattern.RawText;
        var name = account.Name[..Math.Min(account.Name.Length, LongestLoggedName)];
        var hashedName = account.User is null ? null : limits.HolderOf(account);
        var word = outcome.ToString().ToLowerInvariant();
        requestLog.Add(new LoggedRequest(clock.GetUtcNow(), hashes ? source : address.ToString(), endpoint, word)
        {
            User = hashes ? hashedName : name,
            Exists = account.User is not null,
        });
    }
}
