using Limen.Logs.Values;
using Limen.Redis;

namespace Limen.Enforcing.Services;

/// <summary>The Redis that a service shares with other machines.</summary>
/// <param name="Connection">It may hold a password, so no message repeats it.</param>
/// <param name="Origin">The flag or variable that gave it.</param>
/// <param name="Timeout">How long to wait before counting alone.</param>
internal sealed record SharedStore(string Connection, string Origin, TimeSpan Timeout)
{
    /// <summary>An alert must still come within a second of its line.</summary>
    public static readonly TimeSpan LiveTimeout = TimeSpan.FromMilliseconds(500);

    /// <exception cref="InputException">The connection's text is wrong.</exception>
    public SharedStore Checked()
    {
        try
        {
            RedisConnectionText.Parse(Connection);
            return this;
        }
        catch (FormatException fault)
        {
            throw InputException.In(Origin, fault);
        }
    }

    /// <summary>A server that is away is no error, since the store goes on trying.</summary>
    public RedisCountStore Connect() =>
        RedisCountStore.ConnectAsync(Checked().Connection, new() { Timeout = Timeout }).GetAwaiter().GetResult();

    public override string ToString() => Origin;
}
