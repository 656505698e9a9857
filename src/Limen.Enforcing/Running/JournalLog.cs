using Limen.Enforcing.Host;
using Limen.Logs.Events;
using Limen.Logs.Following;
using Limen.Logs.Values;

namespace Limen.Enforcing.Running;

/// <summary>Follows the journal from the cursor in the state, so that nothing is lost between two runs.</summary>
internal sealed class JournalLog : ILiveInput
{
    // It lies in the far future, so the next start finds its place anew.
    private const string LostCursor = "t=7fffffffffffffff";

    private readonly Journal journal;
    private readonly Dictionary<string, string> cursors;
    private readonly Stream lines;
    private readonly PipedLog log;

    public JournalLog(
        Journal journal,
        Dictionary<string, string> cursors,
        LogOptions options,
        LiveContext context,
        Action arrived)
    {
        this.journal = journal;
        this.cursors = cursors;
        var now = options.Clock.GetUtcNow();
        var cursor = cursors.GetValueOrDefault(journal.Key);
        if (cursor is not null && Journal.TimeOf(cursor) > now.ToUnixTimeSeconds())
        {
            // journalctl would show nothing until that time has come.
            context.Warn($"the place in {Journal.NameOf(journal.Selectors)} is lost or lies in the future.");
            HasLostPlace = true;
            cursor = null;
        }

        Trouble = cursor is null ? journal.EmptinessWarning() : null;
        if (Trouble is not null && context.WantsOldWindows)
            context.Warn(Trouble);

        var since = now.AddSeconds(-(options.WindowSeconds + Windows.GraceSeconds));
        lines = journal.Open(cursor, since, follows: !context.WantsOldWindows);
        log = new PipedLog(Journal.NameOf(journal.Selectors), lines, options, context, arrived)
        {
            Counted = entries =>
            {
                Trouble = null;
                if (JournalLines.CursorOfLast(entries) is { } latest)
                    cursors[journal.Key] = latest;
            },
        };
    }

    /// <summary>Whether it reads again what has been counted.</summary>
    public bool HasLostPlace { get; }

    public bool HasEnded => log.HasEnded;

    public string? Trouble { get; private set; }

    public bool Poll()
    {
        try
        {
            return log.Poll();
        }
        catch (InputException fault) when (fault.InnerException is IOException)
        {
            // A cursor that journalctl refuses would stop it at every start.
            if (fault.Message.Contains("cursor", StringComparison.Ordinal))
                cursors[journal.Key] = LostCursor;

            // This is no wrong call, so systemd should start the service again.
            throw new IOException(fault.Message, fault);
        }
    }

    public Action Reconfigure(LogOptions options) => log.Reconfigure(options);

    public void Dispose()
    {
        log.Dispose();
        lines.Dispose();
    }
}
