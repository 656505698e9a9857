namespace Limen;

/// <summary>How an attempt to log in ended.</summary>
public enum LoginResult : byte
{
    /// <summary>It failed, and nothing shows whether the account exists.</summary>
    Failure,

    /// <summary>It failed at an account that exists, with a wrong password, key or code.</summary>
    WrongPassword,

    /// <summary>It failed because there is no such account.</summary>
    NoSuchAccount,

    /// <summary>The client logged in.</summary>
    Success,

    /// <summary>
    /// It failed at an account that exists, and no password was tested: the client only offered keys. The rule that
    /// spares users does not count this against a source that has logged in.
    /// </summary>
    RefusedKey,
}

internal static class LoginResults
{
    public static bool ShowsThatAccountExists(this LoginResult result) =>
        result is LoginResult.Success or LoginResult.WrongPassword or LoginResult.RefusedKey;
}
