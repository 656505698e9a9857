using Limen.Logs.Values;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Services;

/// <summary>Policies on which nothing may be banned.</summary>
internal static class BanChecks
{
    private static readonly string[] ChosenByClients =
    [
        "user",
        "agent",
        "referrer",
        "vhost",
        "path",
        "route",
        "query",
        "message",
    ];

    public static string? FirstSightWarning(Policy policy)
    {
        var share = policy.Thresholds.ProbabilityOf(0);
        return share > 0
            ? $"This policy has a threshold of 0, so it flags {Figures.Percent(share)} of all sources at first sight, "
                + "even for a successful login. Do not ban on it. Make a policy with `limen plan LOG --out FILE`."
            : null;
    }

    public static void RequireBannable(Policy policy)
    {
        if (FirstSightWarning(policy) is { } objection)
            throw new InputException(objection);
        if (ChosenByClients.Contains(policy.Input.Source, StringComparer.OrdinalIgnoreCase))
        {
            throw new InputException(
                $"This policy's source is '{policy.Input.Source}', which a client chooses, "
                    + "so anyone could get any address banned. Plan on the client's address.");
        }
    }
}
