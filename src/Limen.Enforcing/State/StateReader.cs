using System.Net;
using Limen.Enforcing.Guarding;
using Limen.Logs.Events;
using Limen.Logs.Following;

namespace Limen.Enforcing.State;

/// <summary>Reads the body of a state file of any released version.</summary>
internal sealed class StateReader(BinaryReader reader, int version)
{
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
            ReadWindow(state.Stores.Counts);
        if (version == 1)
            return;

        while (HasMore())
        {
            var source = reader.ReadString();
            var isUnshared = Next() == 1;
            state.Stores.Records.Restore(source, new HeldRecord(reader.ReadBytes((int)Next()), isUnshared));
        }

        while (HasMore())
            state.JournalCursors[reader.ReadString()] = reader.ReadString();

        var allowed = new List<IPNetwork>();
        while (HasMore())
            allowed.Add(IPNetwork.Parse(reader.ReadString()));
        state.Exemptions.Added = allowed;

        while (HasMore())
            state.Activity.Add(new LoginDuringBan(Next(), reader.ReadString()));
        state.Activity.LatestDay = new DayTotals(Next(), Next(), Next(), Next());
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

    private void ReadWindow(MemoryCountStore counts)
    {
        var window = new WindowKey(reader.ReadString(), Next(), Next());
        while (HasMore())
        {
            var source = reader.ReadString();
            var count = new SourceCount { Hits = Next(), HasAlerted = Next() == 1 };
            count.LatestOffset = version == 1 ? 0 : (int)Next();
            counts.Add(window, source, hits: 0, count);
        }
    }

    private bool HasMore() => reader.ReadBoolean();

    private long Next() => reader.Read7BitEncodedInt64();
}
