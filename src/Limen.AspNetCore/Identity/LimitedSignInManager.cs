using Microsoft.AspNetCore.Identity;
using Microsoft.Extensions.DependencyInjection;

namespace Limen.AspNetCore;

/// <summary>Asks the guard before each test of a password or a code, and tells it the result.</summary>
internal sealed class LimitedSignInManager<TUser>(SignInManager<TUser> inner, IServiceProvider services)
    : ForwardingSignInManager<TUser>(inner, services)
    where TUser : class
{
    private readonly SignInGuard guard = services.GetRequiredService<SignInGuard>();
    private readonly DeviceCookies devices = services.GetRequiredService<DeviceCookies>();
    private readonly Accounts<TUser> accounts = services.GetRequiredService<Accounts<TUser>>();
    private readonly TimeProvider clock = services.GetRequiredService<TimeProvider>();

    public override async Task<SignInResult> PasswordSignInAsync(
        string userName,
        string password,
        bool isPersistent,
        bool lockoutOnFailure) =>
        await LimitAsync(
            await FindAsync(userName),
            () => Inner.PasswordSignInAsync(userName, password, isPersistent, LocksOut(lockoutOnFailure)),
            password,
            userName);

    public override Task<SignInResult> PasswordSignInAsync(
        TUser user,
        string password,
        bool isPersistent,
        bool lockoutOnFailure) =>
        LimitAsync(
            user,
            () => Inner.PasswordSignInAsync(user, password, isPersistent, LocksOut(lockoutOnFailure)),
            password);

    public override async Task<SignInResult> CheckPasswordSignInAsync(
        TUser user,
        string password,
        bool lockoutOnFailure) =>
        await LimitAsync(
            user,
            () => Inner.CheckPasswordSignInAsync(user, password, LocksOut(lockoutOnFailure)),
            password,
            isLastStep: !await IsTwoFactorEnabledAsync(user));

    public override Task<SignInResult> TwoFactorAuthenticatorSignInAsync(
        string code,
        bool isPersistent,
        bool rememberClient) =>
        LimitCodeAsync(() => Inner.TwoFactorAuthenticatorSignInAsync(code, isPersistent, rememberClient));

    public override Task<SignInResult> TwoFactorSignInAsync(
        string provider,
        string code,
        bool isPersistent,
        bool rememberClient) =>
        LimitCodeAsync(() => Inner.TwoFactorSignInAsync(provider, code, isPersistent, rememberClient));

    public override Task<SignInResult> TwoFactorRecoveryCodeSignInAsync(string recoveryCode) =>
        LimitCodeAsync(() => Inner.TwoFactorRecoveryCodeSignInAsync(recoveryCode));

    public override Task<SignInResult> PasskeySignInAsync(string credentialJson) =>
        WelcomeAsync(() => Inner.PasskeySignInAsync(credentialJson), () => UserManager.GetUserAsync(Context.User));

    public override Task<SignInResult> ExternalLoginSignInAsync(
        string loginProvider,
        string providerKey,
        bool isPersistent) =>
        WelcomeAsync(
            () => Inner.ExternalLoginSignInAsync(loginProvider, providerKey, isPersistent),
            () => UserManager.FindByLoginAsync(loginProvider, providerKey));

    public override Task<SignInResult> ExternalLoginSignInAsync(
        string loginProvider,
        string providerKey,
        bool isPersistent,
        bool bypassTwoFactor) =>
        WelcomeAsync(
            () => Inner.ExternalLoginSignInAsync(loginProvider, providerKey, isPersistent, bypassTwoFactor),
            () => UserManager.FindByLoginAsync(loginProvider, providerKey));

    /// <summary>Identity's lockout would let a botnet shut the owner out, and shows which accounts exist.</summary>
    private bool LocksOut(bool lockoutOnFailure) => lockoutOnFailure && guard.IsDryRun;

    /// <summary>An application's own manager may take an e-mail address for a name.</summary>
    private async Task<TUser?> FindAsync(string userName)
    {
        var user = await UserManager.FindByNameAsync(userName);
        if (user is not null || Inner.GetType() == typeof(SignInManager<TUser>) || !UserManager.SupportsUserEmail)
            return user;
        try
        {
            return await UserManager.FindByEmailAsync(userName);
        }
        catch (InvalidOperationException)
        {
            // Several accounts have that address.
            return null;
        }
    }

    /// <summary>With no first step behind it, a code is tested against nothing.</summary>
    private async Task<SignInResult> LimitCodeAsync(Func<Task<SignInResult>> test) =>
        await GetTwoFactorAuthenticationUserAsync() is { } user
            ? await LimitAsync(user, test, password: null)
            : await test();

    /// <summary>Nobody can guess a passkey or an external login, so these are never refused.</summary>
    private async Task<SignInResult> WelcomeAsync(Func<Task<SignInResult>> signIn, Func<Task<TUser?>> findUser)
    {
        await using var response = HeldResponse.Of(Request);
        var result = await signIn();
        Request?.SetSignInRefusal(null, clock.GetUtcNow());
        if (!result.Succeeded || Request is not { } context || await findUser() is not { } user)
            return result;

        var attempt = await AttemptOfAsync(user);
        await guard.WelcomeAsync(attempt);
        devices.Remember(context, attempt.Account.User!, attempt.Device);
        return result;
    }

    private async Task<SignInAttempt> AttemptOfAsync(TUser user)
    {
        var account = await accounts.OfAsync(UserManager, user);
        var hash = await accounts.PasswordHashAsync(user);
        return new SignInAttempt(Request, account, Request is null ? null : devices.Find(Request, account.User!, hash));
    }

    private async Task<SignInResult> LimitAsync(
        TUser? user,
        Func<Task<SignInResult>> test,
        string? password,
        string typedName = "",
        bool isLastStep = true)
    {
        var context = Request;
        var attempt = user is null
            ? new SignInAttempt(context, new NamedAccount(UserManager.NormalizeName(typedName)), Device: null)
            : await AttemptOfAsync(user);

        await using var response = HeldResponse.Of(context);
        var tested = await guard.RunAsync(attempt, async () => user is null
            ? Judged(await test(), wasLockedOut: false, isLastStep)
            : await TestAsync(user, attempt.Account.User!, test, password, isLastStep));
        context?.SetSignInRefusal(tested.Refusal, clock.GetUtcNow());
        if (tested.Outcome == SignInOutcome.Success && attempt.Account.User is { } owner && context is not null)
            devices.Remember(context, owner, attempt.Device);
        return tested.Result;
    }

    private async Task<Tested> TestAsync(
        TUser user,
        ExistingUser owner,
        Func<Task<SignInResult>> test,
        string? password,
        bool isLastStep)
    {
        var hash = await accounts.PasswordHashAsync(user);
        var wasLockedOut = await IsLockedOut(user);
        var tested = Judged(await test(), wasLockedOut, isLastStep);

        // Identity says that an account is unconfirmed or locked before it tests the password, and so to anyone.
        var isUnconfirmed = tested.Result.IsNotAllowed && !await CanSignInAsync(user);
        var showsAccount = !guard.IsDryRun && (isUnconfirmed || (tested.Result.IsLockedOut && wasLockedOut));
        if (showsAccount && password is not null && !await UserManager.CheckPasswordAsync(user, password))
            return new Tested(SignInResult.Failed, SignInOutcome.Failure);

        // The password was right, so a hash that is new is a rehash of it.
        var isRight = password is not null && tested.Outcome != SignInOutcome.Failure;
        if (isRight && await accounts.PasswordHashAsync(user) != hash)
            await accounts.KeepEpochAsync(UserManager, user, owner.PasswordEpoch);
        return tested;
    }

    /// <summary>A right password that awaits a second factor is no success, or it would clear wrong codes.</summary>
    private static Tested Judged(SignInResult result, bool wasLockedOut, bool isLastStep)
    {
        if (result.Succeeded)
            return new Tested(result, isLastStep ? SignInOutcome.Success : SignInOutcome.Undecided);
        var isUntested = result.IsNotAllowed || (result.IsLockedOut && wasLockedOut);
        return new Tested(
            result,
            result.RequiresTwoFactor || isUntested ? SignInOutcome.Undecided : SignInOutcome.Failure);
    }
}
