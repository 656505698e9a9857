using Limen.Enforcing.Guarding;
using Limen.Logs.Events;
using Limen.Logs.Following;

namespace Limen.Enforcing.State;

/// <summary>Writes the body of a state file, in the latest version.</summary>
internal sealed class StateWriter(BinaryWriter writer)
{
    public void Write(LiveState state, long time)
    {
        WriteEach(state.CursorsByPath, log =>
        {
            writer.Write(log.Key);
            WriteEach(log.Value, WriteCursor);
        });

        var oldestConnection = time - LoginAttempts.LongestSilenceSeconds - Windows.GraceSeconds;
        WriteEach(state.Logins.Remembered.Where(pair => pair.Value.LastTime >= oldestConnection), pair =>
            WriteNumbers((long)pair.Key, pair.Value.LastTime, pair.Value.AwaitingFailure, pair.Value.AwaitingEnd));
        var windows = state.Stores.Counts.OpenWindows;
        WriteEach(windows.Where(window => window.Key.End + Windows.GraceSeconds >= time), WriteWindow);
        WriteEach(state.Stores.Records.Table.Entries, entry =>
        {
            writer.Write(entry.Source.ToString());
            WriteNumbers(entry.Value.IsUnshared ? 1 : 0, entry.Value.Bytes.Length);
            writer.Write(entry.Value.Bytes.Span);
        });
        WriteEach(state.JournalCursors, journal =>
        {
            writer.Write(journal.Key);
            writer.Write(journal.Value);
        });
        WriteEach(state.Exemptions.Added, network => writer.Write(network.ToString()));
        WriteActivity(state.Activity);
        WriteNumbers(state.Stores.TrustedClock?.GetUtcNow().ToUnixTimeSeconds() ?? 0);
    }

    private void WriteActivity(RecentActivity activity)
    {
        WriteEach(activity.LoginsDuringBans, login =>
        {
            WriteNumbers(login.Time);
            writer.Write(login.Source);
        });
        var totals = activity.LatestDay;
        WriteNumbers(totals.Day, totals.Failures, totals.Logins, totals.Bans);
    }

    private void WriteCursor(FileCursor cursor)
    {
        WriteNumbers(cursor.FileId, cursor.Offset, cursor.Lines, cursor.LatestLocalTime, cursor.LastSeen);
        WriteEach(cursor.Head.Marks, mark => WriteNumbers(mark.Length, (long)mark.Hash));
        WriteEach(cursor.Tail.Marks, mark => WriteNumbers(mark.Length, (long)mark.Hash));
    }

    private void WriteWindow(WindowCounts window)
    {
        writer.Write(window.Key.Policy);
        WriteNumbers(window.Key.Start, window.Key.Seconds);
        WriteEach(window.Entries, entry =>
        {
            writer.Write(entry.Source.ToString());
            WriteNumbers(entry.Value.Hits, entry.Value.HasAlerted ? 1 : 0, entry.Value.LatestOffset);
        });
    }

    private void WriteEach<T>(IEnumerable<T> items, Action<T> write)
    {
        foreach (var item in items)
        {
            writer.Write(true);
            write(item);
        }

        writer.Write(false);
    }

    private void WriteNumbers(params ReadOnlySpan<long> numbers)
    {
        foreach (var number in numbers)
            writer.Write7BitEncodedInt64(number);
    }
}
