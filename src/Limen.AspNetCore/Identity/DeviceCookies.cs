using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Limen.AspNetCore;

/// <summary>
/// The cookie by which a browser is known to the accounts that it has logged in to. Each entry is
/// <c>DEVICE.TIME.SIGNATURE</c>. The signature covers the account and its password's epoch, so whoever once knew the
/// password cannot keep a stock of devices.
/// </summary>
internal sealed class DeviceCookies(SignInLimits limits, TimeProvider clock)
{
    private const string Name = ".Limen.Device";
    private const int MostAccounts = 5;
    private const int LongestEntry = 64;

    private static readonly TimeSpan Lifetime = TimeSpan.FromDays(180);

    /// <summary>The device's id, if it is known to this account.</summary>
    /// <param name="context">The request.</param>
    /// <param name="user">The account.</param>
    /// <param name="passwordHash">Release 1.2 signed this in place of the epoch.</param>
    public string? Find(HttpContext context, ExistingUser user, string? passwordHash)
    {
        var oldest = (clock.GetUtcNow() - Lifetime).ToUnixTimeSeconds();
        foreach (var entry in EntriesOf(context))
        {
            if (entry.Split('.') is not [var device, var stamp, _])
                continue;
            if (!long.TryParse(stamp, NumberStyles.None, CultureInfo.InvariantCulture, out var time) || time < oldest)
                continue;

            var isSigned = AreEqual(entry, Entry(user.Id, user.PasswordEpoch, device, time))
                || AreEqual(entry, Entry(user.Id, passwordHash, device, time));
            if (isSigned)
                return device;
        }

        return null;
    }

    /// <summary>A device that is known keeps its id, and so its count.</summary>
    public void Remember(HttpContext context, ExistingUser user, string? device)
    {
        if (context.Response.HasStarted)
            return;

        device ??= RandomNumberGenerator.GetHexString(16, lowercase: true);
        var renewed = Entry(user.Id, user.PasswordEpoch, device, clock.GetUtcNow().ToUnixTimeSeconds());
        var others = EntriesOf(context).Where(entry => !entry.StartsWith(device, StringComparison.Ordinal));
        var value = string.Join('-', others.Prepend(renewed).Take(MostAccounts));
        context.Response.Cookies.Append(Name, value, LimenCookies.Options(context, Lifetime));
    }

    private static IEnumerable<string> EntriesOf(HttpContext context) =>
        (context.Request.Cookies[Name] ?? "").Split('-')
            .Where(entry => entry.Length is > 0 and <= LongestEntry)
            .Take(MostAccounts);

    private static bool AreEqual(string one, string other) =>
        CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(one), Encoding.UTF8.GetBytes(other));

    private string Entry(string userId, string? epoch, string device, long time)
    {
        var signed = string.Create(CultureInfo.InvariantCulture, $"{device}.{time}");
        return $"{signed}.{limits.Key.KeyedHash($"device\n{signed}\n{userId}\n{epoch}")}";
    }
}
