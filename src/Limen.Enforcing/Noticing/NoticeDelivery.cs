using Limen.Enforcing.Actions;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Noticing;

/// <summary>
/// Sends the notices for one receiver until it has taken them, on a thread that holds up nobody else.
/// </summary>
internal sealed class NoticeDelivery : IDisposable
{
    /// <summary>Starts the cause of its problem.</summary>
    public const string CausePrefix = "notify ";

    private const int LongestRetrySeconds = 300;
    private const int MostDoublings = 9;

    private readonly Channel channel;
    private readonly NoticeBoard board;
    private readonly ICourier courier;
    private readonly Problems problems;
    private readonly Worker worker;
    private Waiting? latestRefused;
    private int failures;

    public NoticeDelivery(Channel channel, NoticeBoard board, ICourier courier, Problems problems)
    {
        this.channel = channel;
        this.board = board;
        this.courier = courier;
        this.problems = problems;
        worker = new Worker(Step);
        board.Queued += worker.Wake;
        worker.Start();
    }

    private string Key => NoticeSettings.NameOf(channel);

    /// <summary>Tries again now, as after the file was mended.</summary>
    public void Retry() => worker.Wake();

    public void Dispose()
    {
        board.Queued -= worker.Wake;
        worker.Dispose();
        problems.Clear(CausePrefix + Key);
    }

    private TimeSpan Step()
    {
        // One that is always refused must not hold up the rest.
        foreach (var waiting in board.WaitingFor(channel).OrderBy(one => one == latestRefused))
        {
            if (worker.IsStopping)
                return TimeSpan.Zero;
            if (courier.Run(Errand.ToSend(waiting.Notice, channel)).Fault is { } fault)
                return Fail(waiting, fault);
            board.NoteSent(waiting);
        }

        failures = 0;
        problems.Clear(CausePrefix + Key, $"Notices go out by {Key} again.");
        return Timeout.InfiniteTimeSpan;
    }

    private TimeSpan Fail(Waiting refused, string fault)
    {
        latestRefused = refused;
        failures++;
        if (!worker.IsStopping)
        {
            problems.Raise(
                CausePrefix + Key,
                $"Notices cannot be sent by {Key}: {SafeText.Shortened(fault, 200)}. Limen keeps them, and keeps "
                    + $"trying. See to that receiver, or to `{Key}` under [notify].");
        }

        var doubledSeconds = 1 << Math.Min(failures, MostDoublings);
        return TimeSpan.FromSeconds(Math.Min(LongestRetrySeconds, doubledSeconds));
    }
}
