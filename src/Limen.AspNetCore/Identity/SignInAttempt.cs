using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Identity;

namespace Limen.AspNetCore;

/// <summary>The account that an attempt names.</summary>
/// <param name="Name">In Identity's one spelling, whether or not an account has it.</param>
/// <param name="User">Null if none has.</param>
internal sealed record NamedAccount(string Name, ExistingUser? User = null);

/// <param name="Id">Identity's.</param>
/// <param name="UserName">As the account spells it.</param>
/// <param name="PasswordEpoch">Differs once the password has been changed.</param>
internal sealed record ExistingUser(string Id, string UserName, string PasswordEpoch);

/// <summary>One test of a password or a code, before it is made.</summary>
/// <param name="Context">Null outside a request.</param>
/// <param name="Account">Whose it is to be.</param>
/// <param name="Device">The id in a valid cookie for that account, or null.</param>
internal sealed record SignInAttempt(HttpContext? Context, NamedAccount Account, string? Device);

internal enum SignInOutcome
{
    /// <summary>Nothing was tested, or another step must follow.</summary>
    Undecided,
    Success,
    Failure,
    Refused,
}

/// <summary>What the application is told, and what that means to the limits.</summary>
internal readonly record struct Tested(SignInResult Result, SignInOutcome Outcome, SignInRefusal? Refusal = null)
{
    public static Tested Refused(SignInRefusalReason reason, DateTimeOffset until) =>
        new(SignInResult.LockedOut, SignInOutcome.Refused, new SignInRefusal(reason, until));
}
