namespace Limen.AspNetCore;

/// <summary>Why a sign-in was refused before its password was tested.</summary>
public enum SignInRefusalReason
{
    /// <summary>Too many sign-ins have failed from the client's address.</summary>
    AddressBanned,

    /// <summary>
    /// Strangers have failed too often at this name today, and this device and address are new to it.
    /// </summary>
    AccountUnderAttack,

    /// <summary>Too many sign-ins from the client's address are waiting. It can try again at once.</summary>
    TooManyAtOnce,
}

/// <summary>What to tell someone who was refused. It is the same whether or not the name has an account.</summary>
/// <param name="Reason">Why.</param>
/// <param name="Until">When that reason ends by itself.</param>
public sealed record SignInRefusal(SignInRefusalReason Reason, DateTimeOffset Until);
