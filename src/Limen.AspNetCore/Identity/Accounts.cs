using Microsoft.AspNetCore.Identity;

namespace Limen.AspNetCore;

/// <summary>
/// Identity's users as the limits know them. A user's standing with devices and addresses is tied to an epoch of its
/// password, so whoever once knew the password keeps nothing when that changes.
/// </summary>
internal sealed class Accounts<TUser>(SignInLimits limits, IUserStore<TUser> store)
    where TUser : class
{
    private const string TokenProvider = "Limen";
    private const string TokenName = "PasswordEpoch";

    public async Task<NamedAccount> OfAsync(UserManager<TUser> users, TUser user)
    {
        var name = await users.GetUserNameAsync(user) ?? "";
        var existing = new ExistingUser(await users.GetUserIdAsync(user), name, await EpochAsync(users, user));
        return new NamedAccount(users.NormalizeName(name), existing);
    }

    public async Task<string?> PasswordHashAsync(TUser user) =>
        store is IUserPasswordStore<TUser> passwords ? await passwords.GetPasswordHashAsync(user, default) : null;

    /// <summary>
    /// A rehash changes the hash and the security stamp just as a new password does. So a token of the user's says that
    /// the new hash belongs to the old epoch.
    /// </summary>
    public async Task KeepEpochAsync(UserManager<TUser> users, TUser user, string epoch)
    {
        if (users.SupportsUserAuthenticationTokens)
        {
            await users.SetAuthenticationTokenAsync(
                user,
                TokenProvider,
                TokenName,
                $"{await DigestAsync(user)}.{epoch}");
        }
    }

    private async Task<string> DigestAsync(TUser user) =>
        limits.Key.KeyedHash($"password\n{await PasswordHashAsync(user)}");

    private async Task<string> EpochAsync(UserManager<TUser> users, TUser user)
    {
        var digest = await DigestAsync(user);
        var token = users.SupportsUserAuthenticationTokens
            ? await users.GetAuthenticationTokenAsync(user, TokenProvider, TokenName)
            : null;
        return token?.Split('.') is [var ofHash, var epoch] && ofHash == digest ? epoch : digest;
    }
}
