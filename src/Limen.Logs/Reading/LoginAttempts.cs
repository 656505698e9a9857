namespace Limen.Logs;

/// <summary>A line's place in a login, in the order in which they happen.</summary>
internal enum LoginStep : byte
{
    None,
    InvalidUser,
    Failed,
    Ended,
}

/// <summary>A host, a process id and a peer, as one number; and the peer's port where the line has it.</summary>
internal readonly record struct Connection(ulong Id, int Port)
{
    // FNV-1a, because state files keep these and the framework's hashes change with each run.
    public static Connection Of(ReadOnlySpan<byte> host, ReadOnlySpan<byte> processId, ReadOnlySpan<byte> peer, int port) =>
        new(Mix(Mix(Mix(14695981039346656037, host), processId), peer), port);

    private static ulong Mix(ulong hash, ReadOnlySpan<byte> part)
    {
        const ulong Prime = 1099511628211;
        foreach (var next in part)
            hash = (hash ^ next) * Prime;
        return (hash ^ ' ') * Prime;
    }
}

/// <summary>What a connection has logged so far. These are counts, because a process id can be reused within one second.</summary>
/// <param name="LastTime">When it last logged.</param>
/// <param name="AwaitingFailure">"Invalid user" lines whose "Failed" line has not come.</param>
/// <param name="AwaitingEnd">Connections that have counted and not ended.</param>
/// <param name="EndedPort">The port of the one that ended last, or 0.</param>
internal readonly record struct LoginState(long LastTime, int AwaitingFailure, int AwaitingEnd, int EndedPort);

/// <summary>Counts each failed login once, although sshd writes up to three lines about it.</summary>
internal sealed class LoginAttempts
{
    // Far beyond sshd's LoginGraceTime. After this, the same process id and peer are a new connection.
    public const long LongestSilenceSeconds = 3600;

    private const int Generation = 1 << 16;

    // When the newer generation is full the older is dropped, which bounds memory without trusting any stamp.
    private Dictionary<ulong, LoginState> newer = [];
    private Dictionary<ulong, LoginState> older = [];

    public IEnumerable<KeyValuePair<ulong, LoginState>> Remembered => older.Where(pair => !newer.ContainsKey(pair.Key)).Concat(newer);

    /// <summary>How many attempts a line shows that no earlier line of its connection has shown.</summary>
    public int NewAttempts(in LogEvent line)
    {
        var (id, port) = line.Connection;
        if (!(newer.TryGetValue(id, out var state) || older.TryGetValue(id, out state)) || Math.Abs(line.Time - state.LastTime) > LongestSilenceSeconds)
            state = default;

        var (awaitingFailure, awaitingEnd, attempts) = (state.AwaitingFailure, state.AwaitingEnd, line.Hits);
        if (line.Step == LoginStep.InvalidUser)
        {
            (awaitingFailure, awaitingEnd) = (awaitingFailure + 1, awaitingEnd + 1);
        }
        else if (line.Step == LoginStep.Failed)
        {
            attempts -= Math.Min(1, awaitingFailure);
            (awaitingFailure, awaitingEnd) = (Math.Max(0, awaitingFailure - 1), Math.Max(1, awaitingEnd));
        }
        else
        {
            var isSecondNotice = state.EndedPort == port && Math.Abs(line.Time - state.LastTime) <= 2;
            attempts = awaitingEnd > 0 || isSecondNotice ? 0 : 1;
            awaitingEnd = Math.Max(0, awaitingEnd - 1);
            awaitingFailure = Math.Min(awaitingFailure, awaitingEnd);
        }

        Remember(id, new(line.Time, awaitingFailure, awaitingEnd, line.Step == LoginStep.Ended ? port : 0));
        return attempts;
    }

    public void Remember(ulong id, LoginState state)
    {
        if (newer.Count == Generation)
        {
            (older, newer) = (newer, older);
            newer.Clear();
        }

        newer[id] = state;
    }
}
