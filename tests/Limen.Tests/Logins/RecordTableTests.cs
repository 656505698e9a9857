namespace Limen.Tests;

public class RecordTableTests
{
    [Fact]
    public void It_holds_what_a_dictionary_holds_through_its_compactions()
    {
        var random = new Random(1);
        var table = new RecordTable();
        var expected = new Dictionary<string, byte[]>();
        for (var change = 0; change < 30_000; change++)
        {
            var source = $"10.0.{random.Next(3)}.{random.Next(250)}";
            var bytes = new byte[random.Next(100) == 0 ? 14_000 : random.Next(1, 100)];
            random.NextBytes(bytes);
            Assert.Equal(!expected.ContainsKey(source), table.Put(source, new HeldRecord(bytes, IsUnshared: false)));
            expected[source] = bytes;
        }

        Assert.Equal(expected, table.Entries.ToDictionary(entry => entry.Source.ToString(), entry => entry.Value.Bytes.ToArray()));
    }

    [Fact]
    public void A_record_that_was_found_stays_as_it_was()
    {
        var table = new RecordTable();
        table.Put(Lines.A, new HeldRecord("old"u8.ToArray(), IsUnshared: false));
        var found = table.Find(Lines.A);
        for (var change = 0; change < 5000; change++)
            table.Put(Lines.A, new HeldRecord("new"u8.ToArray(), IsUnshared: false));
        Assert.Equal("old"u8, found.Bytes.Span);
    }
}
