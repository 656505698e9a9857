using System.Net;
using System.Text;
using Limen.Logs.Entries;
using Limen.Logs.Envelopes;
using Limen.Logs.Events;
using Limen.Logs.Formats;
using Limen.Logs.Values;

namespace Limen.Tests;

/// <summary>Holds each shortcut on the way of a line to the plain way of doing the same.</summary>
public class FastPathTests
{
    [Fact]
    public void A_classic_stamp_ends_where_the_general_reader_ends_it()
    {
        var random = new Random(1);
        var taken = 0;
        for (var trial = 0; trial < 20_000; trial++)
        {
            var line = "Mar 12 12:00:00 gate sshd[7]: text"u8.ToArray();
            for (var change = 0; change < 2; change++)
                line[random.Next(16)] = " !/0239:AMaynz"u8[random.Next(14)];
            var length = LeadingStamp.ClassicLength(line);
            if (length == 0)
                continue;
            taken++;
            var cursor = new ByteCursor(line);
            Assert.True(LeadingStamp.TryTake(ref cursor, out var stamp), Encoding.ASCII.GetString(line));
            Assert.Equal((stamp.Length, cursor.Position), (length, length + 1));
        }

        Assert.InRange(taken, 200, 10_000);
    }

    [Fact]
    public void A_near_search_finds_what_a_search_does()
    {
        var random = new Random(2);
        for (var trial = 0; trial < 2000; trial++)
        {
            var text = random.GetItems("abcdefghijklmno "u8, random.Next(50)).AsSpan();
            Assert.Equal(
                (text.IndexOf((byte)' '), text.LastIndexOf((byte)' ')),
                (NearSearch.First(text, ' '), NearSearch.Last(text, ' ')));
        }
    }

    [Fact]
    public void A_line_break_is_found_where_a_search_finds_it()
    {
        var random = new Random(5);
        for (var trial = 0; trial < 2000; trial++)
        {
            var text = random.GetItems("ab "u8, random.Next(1, 300)).AsSpan();
            for (var breaks = random.Next(3); breaks > 0; breaks--)
                text[random.Next(text.Length)] = (byte)'\n';
            Assert.Equal(text.IndexOf((byte)'\n'), NearSearch.LineBreak(text));
        }
    }

    [Theory]
    [InlineData("Mar 12 12:00:00 gate sshd[712]: Failed password")]
    [InlineData("2026-03-02T12:00:00.000123+01:00 gate1 postfix/smtpd[7]: 12 words")]
    [InlineData("Mar 12 12:00:00 gate sshd[7]: [ID 800047 auth.info] Failed")]
    [InlineData("<38>1 2026-03-02T12:00:00Z gate sshd 712 - [a b=\"c\"] Failed password")]
    [InlineData("Mon Mar  2 12:00:00 2026 authpriv.warn dropbear[712]: Bad password")]
    [InlineData("1772452805.000123 gate kernel: text")]
    public void The_headers_before_change_no_reading(string start)
    {
        var header = new RepeatedHeader();
        var headers = Variants(start, "0123456789012345 :[]-/"u8.ToArray()).Count(line =>
        {
            var quick = new Message(line);
            var plain = new Message(line);
            var hasHeader = SyslogHeader.TryRead(ref plain);
            Assert.Equal((hasHeader, Parts(plain)), (header.TryRead(ref quick), Parts(quick)));
            return hasHeader;
        });
        Assert.InRange(headers, 2000, 19_999);

        static string Parts(Message message) =>
            $"{Text(message.Time)}|{Text(message.Host)}|{Text(message.Program)}|{Text(message.ProcessId)}|{message.Origin}|{Text(message.Text)}";
    }

    /// <summary>A space in front means nothing to the format, and keeps a line off the short way.</summary>
    [Fact]
    public void The_usual_start_of_an_access_line_is_read_as_any_other()
    {
        string[] names = ["client", "first", "vhost", "user", "time", "path", "status", "bytes", "agent"];
        var parser = new AccessFormat().CreateParser(new Sample(default), FieldSet.Of(names));
        const string Start = "192.0.2.71 - - [02/Mar/2026:12:00:00 +0000] \"GET /a HTTP/1.1\" 200 5 \"-\" \"curl\"";
        var usual = Variants(Start, "0129.: -/[]\"ams"u8.ToArray()).Count(line =>
        {
            var isUsual = UsualAccessStart.ClientLength(line) > 0;
            if (isUsual)
                Assert.Equal(Reading([(byte)' ', .. line]), Reading(line));
            return isUsual;
        });
        Assert.InRange(usual, 2000, 19_999);

        string Reading(byte[] line)
        {
            var entry = new Entry { Lines = line };
            var outcome = parser.Parse(line, entry);
            return $"{outcome} {string.Join('|', names.Select((_, slot) => $"{entry.Has(slot)} {Text(entry[slot])}"))}";
        }
    }

    [Theory]
    [InlineData("192.0.2.7")]
    [InlineData("192.168.200.107")]
    [InlineData("2001:db8:1::7:70")]
    [InlineData("2001:db8:10:100::7")]
    public void The_sources_before_change_no_reading(string start)
    {
        var grouping = new AddressGrouping(new PolicyInput { Ipv6Prefix = 128, Ignore = [IPNetwork.Parse("192.0.2.8/29")] });
        var parser = new SourceParser(grouping, "client");
        Assert.All(Variants(start, "0179.:x"u8.ToArray()), field => Assert.Equal(
            (new SourceParser(grouping, "client").Parse(field, out var expected), expected),
            (parser.Parse(field, out var source), source)));
    }

    /// <summary>State files keep this hash, so it must stay what it is byte by byte.</summary>
    [Fact]
    public void A_connections_hash_is_the_same_at_every_length()
    {
        var random = new Random(3);
        for (var length = 0; length <= 40; length++)
        {
            var peer = new byte[length];
            random.NextBytes(peer);
            var hash = 99UL;
            var rest = (ulong)length;
            foreach (var piece in peer.Chunk(8))
            {
                if (piece.Length == 8)
                    hash = BitMixer.Of(hash ^ BitConverter.ToUInt64(piece));
                else
                    rest = piece.Aggregate(rest, (bits, next) => (bits << 8) | next);
            }

            Assert.Equal(BitMixer.Of(hash ^ rest), new Sender(99, IsShared: false).ConnectionTo(peer, 0).Id);
        }
    }

    [Theory]
    [InlineData(100, 50)]
    [InlineData(5000, 50)]
    [InlineData(300_000, 0)]
    [InlineData(300_000, 50)]
    public void Login_lines_leave_the_sorter_as_a_stable_sort_leaves_them(int count, int mostSecondsLate)
    {
        var random = new Random(4);
        var lines = Enumerable.Range(0, count)
            .Select(line => new LogEvent
            {
                Line = line,
                Time = (line / 7) - (line > count * 0.7 ? random.Next(mostSecondsLate) : 0),
                Step = random.Next(2) == 0 ? LoginStep.Failed : LoginStep.Ended,
            })
            .ToList();
        var left = new List<long>();
        var sorter = new LoginSorter((ref line) => left.Add(line.Line));
        lines.ForEach(line => sorter.Add(line));
        sorter.Finish();
        Assert.Equal(lines.OrderBy(line => line.Time).ThenBy(line => line.Step).Select(line => line.Line), left);
    }

    private static string Text(ReadOnlySpan<byte> bytes) => Encoding.Latin1.GetString(bytes);

    /// <summary>Each differs from the one before in at most one byte, but for a fresh start now and then.</summary>
    private static IEnumerable<byte[]> Variants(string start, byte[] alphabet)
    {
        var random = new Random(6);
        byte[] line = [];
        for (var trial = 0; trial < 20_000; trial++)
        {
            line = trial % 4 == 0 ? Encoding.ASCII.GetBytes(start) : [.. line];
            line[random.Next(line.Length)] = alphabet[random.Next(alphabet.Length)];
            yield return line;
        }
    }
}
