using System.Globalization;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.RateLimiting;

namespace Limen.AspNetCore;

/// <summary>Plugs a guard into the framework's middleware.</summary>
internal sealed class LimiterPolicy(Guard guard) : IRateLimiterPolicy<string>
{
    public Func<OnRejectedContext, CancellationToken, ValueTask>? OnRejected { get; } =
        static (rejected, _) =>
        {
            var response = rejected.HttpContext.Response;
            response.StatusCode = StatusCodes.Status429TooManyRequests;
            if (rejected.Lease.TryGetMetadata(MetadataName.RetryAfter, out var wait))
                response.Headers.RetryAfter = Math.Max(1, Math.Ceiling(wait.TotalSeconds)).ToString(CultureInfo.InvariantCulture);
            return ValueTask.CompletedTask;
        };

    private readonly Func<string, RateLimiter> createLimiter = _ => new RequestLimiter(guard);

    // All sources share one partition, so the framework keeps nothing per source and MaxSources bounds the memory.
    public RateLimitPartition<string> GetPartition(HttpContext httpContext)
    {
        RequestLimiter.Current = httpContext;
        return new("", createLimiter);
    }
}
