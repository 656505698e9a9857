using Limen.Logs.Records;

namespace Limen.Logs.Events;

/// <summary>What a connection has logged so far. These are counts, because a process id can be reused within one second.</summary>
/// <param name="LastTime">When it last logged.</param>
/// <param name="AwaitingFailure">"Invalid user" lines whose "Failed" line has not come.</param>
/// <param name="AwaitingEnd">Connections that have counted and not ended.</param>
internal readonly record struct LoginState(long LastTime, int AwaitingFailure, int AwaitingEnd);

/// <summary>Counts each failed login once, although sshd writes up to three lines about it.</summary>
internal sealed class LoginAttempts
{
    // Far beyond sshd's LoginGraceTime. After this, the same process id and peer are a new connection.
    public const long LongestSilenceSeconds = 3600;

    private const int Generation = 1 << 16;

    // sshd can give notice of one ending twice, on neighbouring lines.
    private readonly (Connection Connection, long Time)[] justEnded = new (Connection, long)[256];

    // When the newer generation is full the older is dropped, which bounds memory without trusting any stamp.
    private Dictionary<ulong, LoginState> newer = [];
    private Dictionary<ulong, LoginState> older = [];

    public IEnumerable<KeyValuePair<ulong, LoginState>> Remembered => older.Concat(newer);

    /// <summary>How many attempts a line shows that no earlier line of its connection has shown.</summary>
    public int NewAttempts(in LogEvent line)
    {
        var id = line.Connection.Id;
        if (
            !(newer.Remove(id, out var state) || older.Remove(id, out state))
            || Math.Abs(line.Time - state.LastTime) > LongestSilenceSeconds
        )
        {
            state = default;
        }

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
            ref var ended = ref justEnded[id % (ulong)justEnded.Length];
            var isSecondNotice = ended.Connection == line.Connection && Math.Abs(line.Time - ended.Time) <= 2;
            ended = (line.Connection, line.Time);
            attempts = awaitingEnd > 0 || isSecondNotice ? 0 : 1;
            awaitingEnd = Math.Max(0, awaitingEnd - 1);
            awaitingFailure = Math.Min(awaitingFailure, awaitingEnd);
        }

        if (awaitingEnd > 0)
            Remember(id, new(line.Time, awaitingFailure, awaitingEnd));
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
