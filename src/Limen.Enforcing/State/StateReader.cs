using System.Net;
using Limen.Enforcing.Guarding;
using Limen.Logs.Events;
using Limen.Logs.Following;

namespace Limen.Enforcing.State;

/// <summary>Reads the body of a state file of any released version.</summary>
internal sealed class StateReader(BinaryReader reader, int version)
{
    private long sourcesRead;

    public void ReadInto(LiveState state)
    {
        while (HasMore())
        {
            var cursors = state.CursorsByPath[reader.ReadString()] = [];
            while (HasMore())
                cursors.Add(ReadCursor());
        }

        while (HasMore())
            state.Logins.Remember((ulong)Next(), new LoginState(Next(), (int)Next(), (int)Next()));
        while (HasMore())
            ReadWindow(state.Stores);
        if (version == 1)
            return;

        while (HasMore())
        {
            var source = reader.ReadString();
            var isUnshared = Next() == 1;
            state.Stores.Records.Restore(source, new HeldRecord(reader.ReadBytes((int)Next()), isUnshared));
            FitIntoMemory(state.Stores);
        }

        // This puts their bytes in the table's order, so that each later pass over them is quicker.
        state.Stores.Records.Table.Compact();

        while (HasMore())
            state.JournalCursors[reader.ReadString()] = reader.ReadString();

        var allowed = new List<IPNetwork>();
        while (HasMore())
            allowed.Add(IPNetwork.Parse(reader.ReadString()));
        state.Exemptions.Added = allowed;

        while (HasMore())
            state.Activity.Add(new LoginDuringBan(Next(), reader.ReadString()));
        state.Activity.LatestDay = new DayTotals(Next(), Next(), Next(), Next());
        var trusted = version == 2 ? state.Activity.LatestDay.Day : Next();
        if (trusted > 0)
            state.Stores.TrustedClock?.Resume(trusted);
    }

    private FileCursor ReadCursor()
    {
        var cursor = new FileCursor
        {
            FileId = Next(),
            Offset = Next(),
            Lines = Next(),
            LatestLocalTime = Next(),
            LastSeen = Next(),
        };
        if (version == 1)
        {
            var headLength = (int)Next();
            var tailLength = (int)Next();
            cursor.Head = Fingerprint.Of(reader.ReadBytes(headLength));
            cursor.Tail = Fingerprint.Of(reader.ReadBytes(tailLength));
            return cursor;
        }

        cursor.Head = ReadFingerprint();
        cursor.Tail = ReadFingerprint();
        return cursor;
    }

    private Fingerprint ReadFingerprint()
    {
        var marks = new List<(int, ulong)>();
        while (HasMore())
            marks.Add(((int)Next(), (ulong)Next()));
        return new Fingerprint(marks);
    }

    private void ReadWindow(LocalStores stores)
    {
        var window = new WindowKey(reader.ReadString(), Next(), Next());
        while (HasMore())
        {
            var source = reader.ReadString();
            var count = new SourceCount { Hits = Next(), HasAlerted = Next() == 1 };
            count.LatestOffset = version == 1 ? 0 : (int)Next();
            stores.Counts.Add(window, source, hits: 0, count);
            FitIntoMemory(stores);
        }
    }

    /// <summary>The state may have been saved by a process that had more memory.</summary>
    private void FitIntoMemory(LocalStores stores)
    {
        if (++sourcesRead % 10_000 == 0)
            stores.FitIntoMemory();
    }

    private bool HasMore() => reader.ReadBoolean();

    private long Next() => reader.Read7BitEncodedInt64();
}
