using System.Globalization;
using Microsoft.AspNetCore.Http;

namespace Limen.AspNetCore;

/// <summary>Carries a refusal to the page or the client that must explain it.</summary>
public static class SignInRefusalExtensions
{
    // Identity's pages redirect after a refusal. Only its own browser reads this, so it needs no signature.
    private const string CookieName = ".Limen.Refusal";

    private static readonly TimeSpan CookieLifetime = TimeSpan.FromMinutes(10);
    private static readonly object ItemKey = new();

    /// <summary>
    /// Why Limen refused this request's sign-in or, on a page that follows, this browser's latest. Null if it did not,
    /// as when <c>LockedOut</c> is Identity's own.
    /// </summary>
    public static SignInRefusal? GetSignInRefusal(this HttpContext context)
    {
        ArgumentNullException.ThrowIfNull(context);
        if (context.Items.TryGetValue(ItemKey, out var ofRequest))
            return ofRequest as SignInRefusal;
        if (context.Request.Cookies[CookieName]?.Split('.') is not [var name, var stamp])
            return null;

        var isReason = Enum.GetNames<SignInRefusalReason>().Contains(name);
        return isReason && uint.TryParse(stamp, NumberStyles.None, CultureInfo.InvariantCulture, out var seconds)
            ? new SignInRefusal(Enum.Parse<SignInRefusalReason>(name), DateTimeOffset.FromUnixTimeSeconds(seconds))
            : null;
    }

    /// <summary>Call it after each sign-in, with null for one that was not refused.</summary>
    internal static void SetSignInRefusal(this HttpContext context, SignInRefusal? refusal, DateTimeOffset now)
    {
        context.Items[ItemKey] = refusal;
        var response = context.Response;
        if (response.HasStarted)
            return;
        if (refusal is null)
        {
            if (context.Request.Cookies.ContainsKey(CookieName))
                response.Cookies.Delete(CookieName);
            return;
        }

        var value =
            string.Create(CultureInfo.InvariantCulture, $"{refusal.Reason}.{refusal.Until.ToUnixTimeSeconds()}");
        response.Cookies.Append(CookieName, value, LimenCookies.Options(context, CookieLifetime));
        response.OnStarting(() =>
        {
            // On a redirect, this header would ask the browser to wait before it follows.
            var seconds = Math.Max(1, (long)Math.Ceiling((refusal.Until - now).TotalSeconds));
            if (response.StatusCode >= StatusCodes.Status400BadRequest)
                response.Headers.RetryAfter = seconds.ToString(CultureInfo.InvariantCulture);
            return Task.CompletedTask;
        });
    }
}

internal static class LimenCookies
{
    public static CookieOptions Options(HttpContext context, TimeSpan lifetime) =>
        new()
        {
            HttpOnly = true,
            Secure = context.Request.IsHttps,
            SameSite = SameSiteMode.Lax,
            MaxAge = lifetime,
            IsEssential = true,
        };
}
