using Limen.Logs.Entries;

namespace Limen.Logs.Formats;

/// <summary>Finds the result and the account in a log of logins that has no fixed names for them.</summary>
internal static class UsualLogins
{
    private static readonly string[] Results =
        ["result", "outcome", "eventoutcome", "loginresult", "authresult", "loginstatus", "status"];

    // Only here is it clear what true and 1 mean.
    private static readonly string[] Truths = ["success", "successful", "succeeded", "issuccess", "issuccessful", "ok"];

    private static readonly string[] Accounts =
        ["user", "username", "account", "accountname", "login", "email", "useremail", "userprincipalname", "userid"];

    private static readonly string[] SuccessWords = ["success", "successful", "succeeded", "ok", "accepted"];
    private static readonly string[] FailureWords = ["failure", "failed", "fail", "denied", "rejected", "invalid"];

    /// <summary>Null unless a field has a usual name and, so far, none but the usual words.</summary>
    public static (string Success, string Failure)? Tests(IReadOnlyList<FieldSample> fields)
    {
        foreach (var field in Named(fields, [.. Results, .. Truths]))
        {
            var isTruth = Truths.Contains(UsualNames.Plain(field.Name));
            string[] successes = isTruth ? ["true", "yes", "1"] : SuccessWords;
            string[] failures = isTruth ? ["false", "no", "0"] : FailureWords;
            var usual = new HashSet<string>([.. successes, .. failures], StringComparer.OrdinalIgnoreCase);
            if (field.Values.TrueForAll(usual.Contains))
                return (TestOf(field, successes), TestOf(field, failures));
        }

        return null;
    }

    public static string? Account(IReadOnlyList<FieldSample> fields) => Named(fields, Accounts).FirstOrDefault()?.Name;

    /// <summary>Those that have a value, best first.</summary>
    private static IEnumerable<FieldSample> Named(IReadOnlyList<FieldSample> fields, string[] names) =>
        names.SelectMany(name => fields.Where(field => field.Values.Count > 0 && UsualNames.Plain(field.Name) == name));

    private static string TestOf(FieldSample field, string[] words) =>
        $"{field.Name}~(?i)^({string.Join('|', words)})$";
}
