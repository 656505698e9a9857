using System.Buffers.Text;
using Limen.Logs.Envelopes;
using Limen.Logs.Records;
using Limen.Logs.Values;

namespace Limen.Logs.Formats;

/// <summary>Reads the message of one program's syslog line.</summary>
internal delegate Outcome MessageParser(scoped in SyslogLine line, Record record);

/// <summary>A format that is one program's lines among others, in syslog or in journalctl's output.</summary>
internal abstract class SyslogFormat(string name) : LogFormat(name)
{
    private static readonly string[] JournalNames =
    [
        "__REALTIME_TIMESTAMP",
        "_HOSTNAME",
        "SYSLOG_IDENTIFIER",
        "_COMM",
        "SYSLOG_PID",
        "_PID",
        "MESSAGE",
    ];

    public override bool SharesFiles => true;

    public override double Recognize(Sample sample)
    {
        var isJournal = IsJournal(sample);
        var framed = isJournal ? Fitness.Marked : sample.ShareOf(static text => SyslogLine.TryParse(text, out _));
        if (framed == 0)
            return Fitness.None;

        // The first of its own lines may be far down a busy syslog.
        var (parser, record) = (CreateParser(sample, new FieldSet()), new Record());
        var own = sample.ShareOf(text => parser.Parse(text, record).IsEvent, int.MaxValue);
        return own > 0 ? framed * (0.9 + (own / 10)) : WithoutOwnLines(isJournal);
    }

    public override RecordParser CreateParser(Sample sample, FieldSet fields) => new Parser(this, fields, IsJournal(sample));

    protected virtual double WithoutOwnLines(bool isJournal) => Fitness.None;

    protected abstract bool IsOwn(ReadOnlySpan<byte> program);

    protected abstract MessageParser CreateMessageParser(FieldSet fields);

    private static bool IsJournal(Sample sample) => sample.HasJsonFields("__REALTIME_TIMESTAMP", "MESSAGE");

    private sealed class Parser : RecordParser
    {
        private readonly SyslogFormat format;
        private readonly FieldSet fields;
        private readonly MessageParser parseMessage;
        private readonly (int Time, int Host) slots;
        private readonly JsonRecordParser? journal;
        private readonly Record entry = new();

        public Parser(SyslogFormat format, FieldSet fields, bool isJournal)
        {
            (this.format, this.fields) = (format, fields);
            slots = (fields.SlotOf("time"), fields.SlotOf("host"));
            parseMessage = format.CreateMessageParser(fields);
            if (!isJournal)
                return;
            var journalFields = new FieldSet();
            Array.ForEach(JournalNames, name => journalFields.Add(name));
            journal = new(journalFields);
        }

        public override RecordParser Fork() => new Parser(format, fields, journal is not null);

        public override Outcome Parse(ReadOnlySpan<byte> line, Record record)
        {
            SyslogLine parts;
            if (journal is not null)
            {
                entry.Reset();
                if (journal.Parse(line, entry) is { IsEvent: false } fault)
                    return fault;
                parts = FromJournal(line);
            }
            else if (!SyslogLine.TryParse(line, out parts))
            {
                // journalctl marks boots with "--", and indents the further lines of a message.
                return line.StartsWith("-- "u8) || line.StartsWith("        "u8)
                    ? Outcome.Other
                    : Outcome.Skip("the line has no syslog header");
            }

            if (!format.IsOwn(parts.Program))
            {
                return parts.Program.IsEmpty && parts.Message.StartsWith("last message repeated"u8)
                    ? Outcome.Skip("\"last message repeated\" does not say which message; turn off the syslog daemon's compression")
                    : Outcome.Other;
            }

            // rsyslog folds a run of equal messages into one line.
            var folded = new ByteCursor(parts.Message);
            if (folded.Take("message repeated "u8))
            {
                if (folded.Digits(9, out var repeats) == 0 || !folded.Take(" times: ["u8) || !folded.Rest.EndsWith((byte)']'))
                    return Outcome.CutOff;
                parts.Message = folded.Rest[..^1].Trim((byte)' ');
                record.Hits = repeats;
            }

            record.Set(slots.Time, parts.Time);
            record.Set(slots.Host, parts.Host);
            return parseMessage(parts, record);
        }

        private SyslogLine FromJournal(ReadOnlySpan<byte> line)
        {
            // A message that is not printable text comes as an array of byte values.
            const int Message = 6;
            var listed = entry[Message];
            if (listed.Contains((byte)',') && !listed.ContainsAnyExceptInRange((byte)',', (byte)'9') && line.Contains((byte)'['))
            {
                var bytes = entry.Reserve(listed.Length);
                var length = 0;
                foreach (var number in listed.Split((byte)','))
                    length += Utf8Parser.TryParse(listed[number], out bytes[length], out _) ? 1 : 0;
                entry.Commit(Message, length);
            }

            return new()
            {
                Time = entry[0],
                Host = entry[1],
                Program = entry[entry.Has(2) ? 2 : 3],
                ProcessId = entry[entry.Has(4) ? 4 : 5],
                Message = entry[Message],
            };
        }
    }
}
