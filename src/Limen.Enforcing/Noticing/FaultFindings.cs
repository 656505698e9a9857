using Limen.Enforcing.Host;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Noticing;

/// <summary>Makes a finding of each problem that begins, and another when it ends.</summary>
internal sealed class FaultFindings(NoticeBoard board, Problems problems, TimeProvider clock)
{
    // A problem that comes and goes is one fault, and after a restart it takes a while to show again.
    private static readonly TimeSpan Calm = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan CalmAfterStart = TimeSpan.FromMinutes(2);

    private readonly Dictionary<string, long> lastSeen = [];
    private readonly long started = clock.GetTimestamp();

    public void Check(string? service)
    {
        var told = board.Faults;
        foreach (var (problem, sentence) in problems.ByCause())
        {
            // A receiver that is down could only hear of that when it no longer matters.
            if (problem.StartsWith(NoticeDelivery.CausePrefix, StringComparison.Ordinal))
                continue;

            // One full disk fails every file on it.
            var cause = problem.StartsWith("write ", StringComparison.Ordinal) ? "write" : problem;
            lastSeen[cause] = clock.GetTimestamp();
            if (told.TryAdd(cause, sentence))
                board.PostFault(cause, sentence, FindingOf(service, sentence));
        }

        foreach (var (cause, sentence) in told.Where(fault => HasEnded(fault.Key)))
        {
            lastSeen.Remove(cause);
            board.PostFault(cause, sentence: null, FindingOf(service, $"This fault is over: \"{sentence}\""));
        }
    }

    private bool HasEnded(string cause) =>
        lastSeen.TryGetValue(cause, out var seen)
            ? clock.GetElapsedTime(seen) >= Calm
            : clock.GetElapsedTime(started) >= CalmAfterStart;

    private Notice FindingOf(string? service, string text) =>
        Notice.Plain(
            Notice.NameOf(FindingKind.Fault),
            clock.GetUtcNow().ToUnixTimeSeconds(),
            service,
            SafeText.WithoutMentions(SafeText.Shortened(text, 600)));
}
