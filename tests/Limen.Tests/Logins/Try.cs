namespace Limen.Tests;

/// <summary>A generated login attempt.</summary>
internal sealed record Try(string Source, long Time, LoginResult Result, string? Account)
{
    public DateTimeOffset When => DateTimeOffset.FromUnixTimeSeconds(Time);
}
