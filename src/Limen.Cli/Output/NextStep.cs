using Limen.Reports.Wording;

namespace Limen.Cli.Output;

/// <summary>The last line of <c>plan</c> and <c>tune</c>, for a policy that is fit to enforce.</summary>
internal static class NextStep
{
    public static string For(string? policyPath, bool isForMiddleware = false)
    {
        if (policyPath is null)
            return "Add --out policy.json to save the policy, or --report report.html for charts.";

        var how = isForMiddleware
            ? "make it the limiter's PolicyFile"
            : $"run `limen setup --policy {SafeText.ShellWord(policyPath)} --log LOG --out setup`";
        return $"Saved {policyPath}. To enforce it, {how}.";
    }

    /// <summary>A host's service plans the rule for logins by itself, so it needs no saved policy.</summary>
    public static string ForLogins(string? policyPath, bool isForMiddleware) =>
        policyPath is null || isForMiddleware
            ? For(policyPath, isForMiddleware)
            : $"To protect a host, run `sudo limen protect` there, which plans for itself. Saved {policyPath}, "
                + "for `classify`, `setup` or a service's `policy` key.";
}
