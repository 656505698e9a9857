using System.Buffers.Binary;
using System.Globalization;
using System.Net;
using System.Text;
using System.Text.Json;
using Limen.Logs.Counting;
using Limen.Logs.Entries;
using Limen.Logs.Events;
using Limen.Logs.Values;

namespace Limen.Tests;

public class ReaderPropertyTests
{
    public static TheoryData<string> Dialects => [.. FormatSamples.All.Keys];

    [Theory]
    [MemberData(nameof(Dialects))]
    public void Threads_and_chunk_borders_change_nothing_even_in_a_damaged_log(string dialect)
    {
        var random = new Random(1);
        var counted = 0;
        for (var trial = 0; trial < 25; trial++)
        {
            var bytes = Mutate(
                string.Concat(Enumerable.Repeat(FormatSamples.All[dialect].Text, 12)),
                random,
                trial % 5);
            var alone = Read(bytes, threads: 1, chunkBytes: 1 << 20);
            Assert.Equal(alone, Read(bytes, threads: 4, chunkBytes: random.Next(1, 400)));
            counted += alone.StartsWith("counted", StringComparison.Ordinal) ? 1 : 0;
        }

        Assert.True(counted >= 10);
    }

    [Theory]
    [MemberData(nameof(Dialects))]
    public async Task A_mutated_log_is_counted_or_refused_and_never_crashes_or_hangs(string dialect)
    {
        var random = new Random(2);
        var (format, flags, text) = FormatSamples.All[dialect];
        await Task.Run(
                () =>
                {
                    for (var trial = 0; trial < FullRun.Trials(400); trial++)
                    {
                        var bytes = Mutate(text, random, random.Next(1, 8));
                        var result = Tool.Pipe(
                            bytes,
                            $"{(trial % 8 == 0 ? "inspect" : "count")} - {flags}{(trial % 2 == 0 ? "" : $" --format {format}")}");
                        Assert.True(result.Status is 0 or 2, $"{result.Error}\n{Convert.ToBase64String(bytes)}");
                    }
                },
                TestContext.Current.CancellationToken)
            .WaitAsync(Child.Patience, TestContext.Current.CancellationToken);
    }

    [Fact]
    public void Addresses_are_read_as_the_framework_reads_them()
    {
        var random = new Random(3);
        for (var trial = 0; trial < 20_000; trial++)
        {
            var text =
                string.Join(
                    ':',
                    Enumerable
                        .Range(0, random.Next(3, 10))
                        .Select(_ =>
                            random.Next(5) == 0 ? "" : random.Next(70_000).ToString("x", CultureInfo.InvariantCulture))) + (trial % 7 == 0 ? $":1.2.3.{random.Next(300)}" : "");
            var isAddress = AddressParser.TryParse(Encoding.ASCII.GetBytes(text), out var bits);
            Assert.True(IPAddress.TryParse(text, out var address) == isAddress, text);
            Assert.True(!isAddress || bits == BinaryPrimitives.ReadUInt128BigEndian(address!.GetAddressBytes()), text);
        }
    }

    [Fact]
    public void JSON_is_accepted_and_unescaped_as_the_framework_does_it()
    {
        const string Valid =
            """{"a":"x\u00e9\ud83d\ude00\n\"\\\/","b":{"c":[1,-2.5e+3,{"d":null}],"e":true},"f":[],"g":{}, "h" : 0.10 ,"long":"0123456789abcdefghij0123456789"}""";
        var random = new Random(4);
        var fields = new FieldSet();
        var record = new Entry();
        var accepted = 0;
        var slot = fields.Add("a");
        var parser = new JsonEntryParser(fields);
        for (var trial = 0; trial < 30_000; trial++)
        {
            var bytes = Mutate(Valid, random, trial % 3);
            record.Reset();
            var isEvent = bytes.Length > 0 && parser.Parse(bytes, record).IsEvent;
            JsonElement json = default;
            var isObject =
                Xunit.Record.Exception(() => json = JsonElement.Parse(bytes)) is null
                && json.ValueKind == JsonValueKind.Object;
            Assert.True(isObject == isEvent, Encoding.Latin1.GetString(bytes));
            string? expected = null;
            if (isObject
                && Xunit.Record.Exception(() => expected = json.Text("a")) is null
                && expected is not null
                && ++accepted > 0)
            {
                Assert.Equal(expected, Encoding.UTF8.GetString(record[slot]));
            }
        }

        Assert.True(accepted > 10_000);
    }

    [Fact]
    public void Local_stamps_in_file_order_give_back_their_instants_through_a_year()
    {
        foreach (
            var zone in new[] { "Europe/Dublin", "America/New_York", "Australia/Lord_Howe", "Asia/Kolkata" }.Select(
                TimeZoneInfo.FindSystemTimeZoneById))
        {
            var random = new Random(5);
            var clock = new LogClock(zone, 2025, () => default);
            for (var time = new DateTimeOffset(2025, 6, 1, 0, 0, 0, TimeSpan.Zero);
                time.Year < 2027;
                time = time.AddSeconds(random.Next(900)))
            {
                Assert.Null(
                    StampParser.Parse(
                        Encoding.ASCII.GetBytes(
                            TimeZoneInfo
                                .ConvertTime(time, zone)
                                .ToString("MMM d HH:mm:ss", CultureInfo.InvariantCulture)),
                        DateOrder.Unknown,
                        out var stamp));
                Assert.Equal(time.ToUnixTimeSeconds(), clock.Resolve(stamp));
            }
        }
    }

    private static byte[] Mutate(string text, Random random, int changes)
    {
        var bytes = Encoding.UTF8.GetBytes(text).ToList();
        var telling = "\"\\\n\r\t ,;:[]{}#<>=-.09e\0"u8.ToArray();
        for (; changes > 0 && bytes.Count > 0; changes--)
        {
            var at = random.Next(bytes.Count);
            var length = random.Next(1, Math.Min(30, bytes.Count - at) + 1);
            switch (random.Next(5))
            {
                case 0:
                    bytes[at] = (byte)random.Next(256);
                    break;
                case 1:
                    bytes[at] = telling[random.Next(telling.Length)];
                    break;
                case 2:
                    bytes.Insert(at, telling[random.Next(telling.Length)]);
                    break;
                case 3:
                    bytes.RemoveRange(at, length);
                    break;
                default:
                    bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(at, length));
                    break;
            }
        }

        return [.. bytes];
    }

    internal static string Read(byte[] bytes, int threads, int chunkBytes)
    {
        var options = new LogOptions(new() { Timezone = "UTC", DateOrder = "mdy" }, 3600, TimeProvider.System)
        {
            Threads = threads,
            ChunkBytes = chunkBytes,
            Year = 2026,
        };
        var table = new ObservationTable(3600, new(new()));
        try
        {
            var read = new LogReader(options, table).Read([new("log", () => new MemoryStream(bytes), null, null)]);
            return $"counted {read.Totals.Lines} {read.Events} {read.Totals.Skipped} {string.Join(' ', read.Totals.Examples)} {string.Join(' ', table.Select(one => (table.NameOf(one.Source), one.WindowStart, one.Hits)))}";
        }
        catch (InputException refusal)
        {
            return refusal.Message;
        }
    }
}
