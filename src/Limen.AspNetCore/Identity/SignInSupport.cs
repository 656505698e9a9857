using System.Net;
using Microsoft.AspNetCore.Identity;
using Microsoft.Extensions.DependencyInjection;

namespace Limen.AspNetCore;

/// <summary>
/// What a support desk can see and do. <c>AddLimen()</c> registers it as a scoped service. It checks nobody's rights,
/// so guard the pages that use it.
/// </summary>
/// <remarks>A change throws <see cref="IOException"/> if the state file or the shared store did not take it.</remarks>
/// <typeparam name="TUser">Identity's type of user.</typeparam>
public sealed class SignInSupport<TUser>
    where TUser : class
{
    private readonly UserManager<TUser> users;
    private readonly Accounts<TUser> accounts;
    private readonly SignInLimits limits;
    private readonly SignInWatch watch;
    private readonly TimeProvider clock;

    internal SignInSupport(IServiceProvider services)
    {
        users = services.GetRequiredService<UserManager<TUser>>();
        accounts = services.GetRequiredService<Accounts<TUser>>();
        limits = services.GetRequiredService<SignInLimits>();
        watch = services.GetRequiredService<SignInWatch>();
        clock = services.GetRequiredService<TimeProvider>();
    }

    /// <summary>Whether an account is closed to new devices at new addresses.</summary>
    public async Task<AccountStanding> GetStandingAsync(TUser user)
    {
        var now = clock.GetUtcNow();
        var (failures, isSpent) = await limits.Budgets.StandingAsync(limits.HolderOf(await AccountOfAsync(user)), now);
        return new AccountStanding { Failures = failures, LockedUntil = isSpent ? FailureBudget.EndOfDay(now) : null };
    }

    /// <summary>Whether an address is known, banned or allowed.</summary>
    public async Task<AddressStanding> GetStandingAsync(IPAddress address)
    {
        var question = limits.AttemptAt(account: null, clock.GetUtcNow(), LoginResult.Failure);
        var source = SourceOf(address);
        var verdict = source is null ? default : await limits.ApplyAsync(source, question);
        var isAllowed = source is null || await limits.Allowed.ContainsAsync(address);
        return new AddressStanding
        {
            IsKnown = verdict.IsKnown,
            IsAllowed = isAllowed,
            Failures = verdict.Failures,
            BannedUntil = isAllowed ? null : verdict.BannedUntil,
        };
    }

    /// <summary>Forgets the day's failures at an account. A lockout of Identity's own stays as it is.</summary>
    /// <param name="user">The account.</param>
    /// <param name="ownersAddress">
    /// Where its owner is now. That address is unbanned and becomes known to the account, so the owner gets in even if
    /// the attack closes it again. Set any temporary password first, since a new password ends that standing.
    /// </param>
    public async Task UnlockAsync(TUser user, IPAddress? ownersAddress = null)
    {
        var (account, now) = (await AccountOfAsync(user), clock.GetUtcNow());
        if (ownersAddress is not null)
        {
            await ChangeAsync(ownersAddress, Pardon(now));
            await ChangeAsync(ownersAddress, limits.AttemptAt(account, now, LoginResult.Success));
        }

        if (!await limits.Budgets.RefillAsync(limits.HolderOf(account), now))
            throw OnlyHere();
        await SaveAsync($"unlocked the account {account.User!.Id}");
    }

    /// <summary>Ends an address's ban, and clears its failures.</summary>
    public async Task UnbanAsync(IPAddress address)
    {
        await ChangeAsync(address, Pardon(clock.GetUtcNow()));
        await SaveAsync($"unbanned {address}");
    }

    /// <summary>The networks that are never banned.</summary>
    public async Task<IReadOnlyList<IPNetwork>> GetAllowedAsync() => await limits.Allowed.ReadAsync();

    /// <summary>Never bans a network again. Each account's own limit still applies to it.</summary>
    /// <exception cref="ArgumentException">The network is everyone.</exception>
    public async Task AllowAsync(IPNetwork network)
    {
        if (network.PrefixLength == 0)
            throw new ArgumentException("That network is everyone. To refuse nobody, set DryRun.", nameof(network));
        await limits.Allowed.ChangeAsync(allowed => allowed.Union([network]));
        await SaveAsync($"allowed {network}");
    }

    /// <summary>Takes back <see cref="AllowAsync"/> for the same network.</summary>
    public async Task DisallowAsync(IPNetwork network)
    {
        await limits.Allowed.ChangeAsync(allowed => allowed.Except([network]));
        await SaveAsync($"no longer allows {network}");
    }

    private static Attempt Pardon(DateTimeOffset now) => new(now.ToUnixTimeSeconds(), Hits: 0) { IsPardon = true };

    private static IOException OnlyHere() =>
        new("The shared store is out of reach, so only this server has that. Try again.");

    private Task<NamedAccount> AccountOfAsync(TUser user)
    {
        ArgumentNullException.ThrowIfNull(user);
        return accounts.OfAsync(users, user);
    }

    private string? SourceOf(IPAddress address)
    {
        ArgumentNullException.ThrowIfNull(address);
        return limits.SourceOf(address);
    }

    private async Task ChangeAsync(IPAddress address, Attempt change)
    {
        if (SourceOf(address) is { } source && (await limits.ApplyAsync(source, change)).IsFallback)
            throw OnlyHere();
    }

    private Task SaveAsync(string deed)
    {
        limits.Telemetry.Support(deed);
        return watch.SaveAsync();
    }
}

/// <summary>How an account stands with the limit that all its strangers share.</summary>
public sealed class AccountStanding
{
    /// <summary>Today's failures from devices and addresses that are new to it.</summary>
    public long Failures { get; init; }

    /// <summary>When those may try again, or null if they may now.</summary>
    public DateTimeOffset? LockedUntil { get; init; }
}

/// <summary>How an address stands.</summary>
public sealed class AddressStanding
{
    /// <summary>Whether someone has signed in from it within the policy's memory.</summary>
    public bool IsKnown { get; init; }

    /// <summary>Whether it is never banned: it is allowed, ignored by the policy, or loopback.</summary>
    public bool IsAllowed { get; init; }

    /// <summary>The failures that count against it.</summary>
    public int Failures { get; init; }

    /// <summary>When its ban ends, or null.</summary>
    public DateTimeOffset? BannedUntil { get; init; }
}
