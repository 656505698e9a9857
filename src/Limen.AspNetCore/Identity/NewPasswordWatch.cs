using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Identity;

namespace Limen.AspNetCore;

/// <summary>
/// Makes a device known when a password is reset, changed or first set from it. Identity validates every new password,
/// whichever manager or token provider an application has, so this is a validator that finds no fault.
/// </summary>
internal sealed class NewPasswordWatch<TUser>(
    IHttpContextAccessor requests,
    Accounts<TUser> accounts,
    DeviceCookies devices,
    SignInGuard guard) : IPasswordValidator<TUser>
    where TUser : class
{
    private bool isWatching;

    public async Task<IdentityResult> ValidateAsync(UserManager<TUser> manager, TUser user, string? password)
    {
        if (isWatching || requests.HttpContext is not { Response.HasStarted: false } context)
            return IdentityResult.Success;

        // Whoever is signed in as someone else is support, and no device of this user's.
        var isSignedIn = context.User.Identities.Any(identity => identity.IsAuthenticated);
        if (isSignedIn && manager.GetUserId(context.User) != await manager.GetUserIdAsync(user))
            return IdentityResult.Success;

        // Validating proves nothing. A hash that has changed shows that the token or the old password was right.
        isWatching = true;
        var before = await accounts.PasswordHashAsync(user);
        context.Response.OnStarting(async () =>
        {
            try
            {
                if (await accounts.PasswordHashAsync(user) != before)
                    await WelcomeAsync(context, await accounts.OfAsync(manager, user), hadPassword: before is not null);
            }
            catch (ObjectDisposedException)
            {
                // The password was set in a scope of its own, and so not by this request's user.
            }
        });
        return IdentityResult.Success;
    }

    private async Task WelcomeAsync(HttpContext context, NamedAccount account, bool hadPassword)
    {
        devices.Remember(context, account.User!, device: null);

        // Anyone can try to register, so a first password earns its address nothing.
        if (hadPassword)
            await guard.WelcomeAsync(new SignInAttempt(context, account, Device: null));
    }
}
