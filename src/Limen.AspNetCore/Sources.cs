using System.Security.Claims;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Limen.AspNetCore;

/// <summary>
/// Finds a request's source. Prefixes keep a name that looks like an address from spending that address's hits.
/// </summary>
internal sealed class Sources(LimenOptions options, Telemetry telemetry)
{
    // Requests with no address share one count, so that a missing address is no way round the limit.
    private const string NoAddress = "unknown";
    private const int LongestName = 200;

    // Before there is a policy, addresses are grouped as one would by default.
    private static readonly Policy UsualGrouping = new(Distribution.Of((1, 1.0)), TimeSpan.FromDays(1), Response.Alert);

    private readonly ProxyWatch proxies = new(telemetry);

    public static bool IsAddress(string source) =>
        source != NoAddress
        && !source.StartsWith("name:", StringComparison.Ordinal)
        && !source.StartsWith("user:", StringComparison.Ordinal);

    /// <summary>Null if the policy ignores the address.</summary>
    public string? Of(HttpContext context, Policy? policy)
    {
        proxies.Check(context);
        var address = context.Connection.RemoteIpAddress is { } remote
            ? (policy ?? UsualGrouping).SourceOf(remote)
            : NoAddress;
        if (address is null)
            return null;
        if (NameOf(context) is { Length: > 0 } name)
            return "name:" + HashedIfLong(name);

        return options.Source == SourceKind.User && UserOf(context.User) is { } user ? "user:" + user : address;
    }

    private static string HashedIfLong(string name) =>
        name.Length <= LongestName ? name : Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(name)));

    private static string? UserOf(ClaimsPrincipal user) =>
        user.Identity is { IsAuthenticated: true } identity
            ? user.FindFirstValue(ClaimTypes.NameIdentifier) ?? user.FindFirstValue("sub") ?? identity.Name
            : null;

    private string? NameOf(HttpContext context)
    {
        try
        {
            return options.SourceOf?.Invoke(context);
        }
        catch (Exception fault)
        {
            telemetry.HandlerFailed(nameof(options.SourceOf), fault);
            return null;
        }
    }
}
