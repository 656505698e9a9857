using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Events;

/// <summary>
/// What a connection has logged so far. These are counts, because a process id can be reused within one second.
/// </summary>
/// <param name="LastTime">When it last logged.</param>
/// <param name="AwaitingFailure">Attempts that have counted, and whose next line has not come.</param>
/// <param name="AwaitingEnd">Connections that have counted and not ended.</param>
internal readonly record struct LoginState(long LastTime, int AwaitingFailure, int AwaitingEnd);

/// <summary>Counts each failed login once, although a program may write up to four lines about it.</summary>
internal sealed class LoginAttempts
{
    // Far beyond sshd's LoginGraceTime. After this, the same process id and peer are a new connection.
    public const long LongestSilenceSeconds = 3600;

    private const int Generation = 1 << 16;
    private const int Recent = 256;

    // sshd can give notice of one ending twice, on neighbouring lines.
    private readonly (Connection Connection, long Time)[] justEnded = new (Connection, long)[Recent];

    // PAM's lines have no port. Where only the port tells connections apart, they belong to the peer's latest open one.
    private readonly Connection[] latestOpen = new Connection[Recent];

    private readonly Dictionary<ulong, string?> named = [];

    // When the newer generation is full the older is dropped, which bounds memory without trusting any stamp.
    private Dictionary<ulong, LoginState> newer = [];
    private Dictionary<ulong, LoginState> older = [];

    public IEnumerable<KeyValuePair<ulong, LoginState>> Remembered => older.Concat(newer);

    /// <summary>How many attempts a line shows that no earlier line of its connection has shown.</summary>
    public int NewAttempts(in LogEvent line)
    {
        var isStepOfSshd = line.Step is (>= LoginStep.InvalidUser and <= LoginStep.Failed) or LoginStep.Ended;
        if (!isStepOfSshd)
            return NewAttemptsOfOtherStep(line);

        var id = IdOf(line);
        var state = Take(id, line.Time);
        if (state.AwaitingEnd == 0 && id != line.Connection.Id && line.Step != LoginStep.InvalidUser)
            state = Take(line.Connection.Id, line.Time);

        var awaitingFailure = state.AwaitingFailure;
        var awaitingEnd = state.AwaitingEnd;
        var attempts = line.Hits;
        if (line.Step == LoginStep.InvalidUser)
        {
            awaitingFailure++;
            awaitingEnd++;
        }
        else if (line.Step == LoginStep.Ended)
        {
            attempts = IsSecondNotice(line) || awaitingEnd > 0 ? 0 : 1;
            awaitingEnd = Math.Max(0, awaitingEnd - 1);
            awaitingFailure = Math.Min(awaitingFailure, awaitingEnd);
        }
        else
        {
            attempts -= PairWithPam(line);
            if (attempts > 0 && awaitingFailure > 0)
            {
                attempts--;
                awaitingFailure--;
            }

            awaitingEnd = Math.Max(1, awaitingEnd);
        }

        if (awaitingEnd > 0)
            Remember(id, new LoginState(line.Time, awaitingFailure, awaitingEnd));
        return attempts;
    }

    /// <summary>
    /// Whether a web request had its password tested. A name that was served proves nothing, unless that very request
    /// of that source has just met a challenge.
    /// </summary>
    public bool IsCheckedRequest(in LogEvent request)
    {
        var id = BitMixer.Of(BitMixer.Of(request.Connection.Id ^ request.Source.High) ^ request.Source.Low);
        if (request.Step == LoginStep.Served)
            return Take(id, request.Time).AwaitingFailure > 0;
        Remember(id, new LoginState(request.Time, AwaitingFailure: 1, AwaitingEnd: 0));
        return request.Hits > 0;
    }

    /// <summary>
    /// False for a second line about one connection's login. It is kept like a connection of its own.
    /// </summary>
    public bool IsNewLogin(in LogEvent line)
    {
        const int LongestPauseSeconds = 60;
        var id = ~line.Connection.Id;
        var earlier = Take(id, line.Time);
        Remember(id, new LoginState(line.Time, AwaitingFailure: 0, AwaitingEnd: 1));
        return earlier.AwaitingEnd == 0 || Math.Abs(line.Time - earlier.LastTime) > LongestPauseSeconds;
    }

    /// <summary>The account that an earlier line of its connection named. A restart forgets these.</summary>
    public string? AccountOf(in LogEvent line) =>
        named.Count == 0 ? null : named.GetValueOrDefault(line.Connection.Id);

    public void Remember(ulong id, LoginState state)
    {
        if (newer.Count == Generation)
        {
            (older, newer) = (newer, older);
            newer.Clear();
        }

        newer[id] = state;
    }

    /// <summary>The steps that sshd does not have.</summary>
    private int NewAttemptsOfOtherStep(in LogEvent line)
    {
        var id = line.Connection.Id;
        var state = Take(id, line.Time);
        switch (line.Step)
        {
            case LoginStep.Named:
                Name(id, line.Account);
                return 0;
            case LoginStep.FailedUnseen:
                Remember(id, state with { LastTime = line.Time, AwaitingFailure = 1 });
                return 0;
            case LoginStep.Closed:
                return state is { AwaitingFailure: > 0, AwaitingEnd: 0 } ? 1 : 0;
            case LoginStep.Refused:
                Remember(id, new LoginState(line.Time, AwaitingFailure: 0, AwaitingEnd: 1));
                return state.AwaitingEnd > 0 ? 0 : 1;
            case LoginStep.FailedTwice:
                var awaitedCopies = line.Time - state.LastTime <= 1 ? state.AwaitingFailure : 0;
                var unpaired = line.Hits - awaitedCopies;
                if (unpaired % 2 == 1)
                    Remember(id, new LoginState(line.Time, AwaitingFailure: 1, AwaitingEnd: 0));
                return (unpaired + 1) / 2;
            default:
                return 0;
        }
    }

    private void Name(ulong id, string? account)
    {
        if (named.Count == Generation)
            named.Clear();
        named[id] = account;
    }

    private LoginState Take(ulong id, long time)
    {
        var isKnown = newer.Remove(id, out var state) || older.Remove(id, out state);
        return isKnown && Math.Abs(time - state.LastTime) <= LongestSilenceSeconds ? state : default;
    }

    private ulong IdOf(in LogEvent line)
    {
        var connection = line.Connection;
        if (!connection.NeedsPort)
            return connection.Id;

        ref var latest = ref latestOpen[connection.Id % Recent];
        var port = connection.Port == 0 && latest.Id == connection.Id ? latest.Port : connection.Port;
        if (connection.Port > 0)
            latest = line.Step == LoginStep.Ended ? default : connection;
        return port == 0 ? connection.Id : BitMixer.Of(connection.Id + (ulong)port);
    }

    /// <summary>
    /// Notes PAM's refusals, and returns how many of a line's attempts PAM has just shown. They are kept like a
    /// connection of their own, which is how state files can hold them.
    /// </summary>
    private int PairWithPam(in LogEvent line)
    {
        if (line.Step == LoginStep.Failed)
            return 0;

        // sshd does not report every refusal again, and those that it does follow at once.
        const int LongestPauseSeconds = 5;
        var id = ~line.Connection.Id;
        var refusals = Take(id, line.Time);
        var waiting = Math.Abs(line.Time - refusals.LastTime) <= LongestPauseSeconds ? refusals.AwaitingFailure : 0;
        var paired = line.Step == LoginStep.RefusedByPam ? 0 : Math.Min(waiting, line.Hits);
        if (line.Step == LoginStep.RefusedByPam)
            waiting = (int)Math.Min(int.MaxValue, (long)waiting + line.Hits);
        waiting -= paired;
        if (waiting > 0)
            Remember(id, new LoginState(line.Time, waiting, AwaitingEnd: 0));
        return paired;
    }

    private bool IsSecondNotice(in LogEvent line)
    {
        ref var ended = ref justEnded[line.Connection.Id % Recent];
        var isSecond = ended.Connection == line.Connection && Math.Abs(line.Time - ended.Time) <= 2;
        ended = (line.Connection, line.Time);
        return isSecond;
    }
}
