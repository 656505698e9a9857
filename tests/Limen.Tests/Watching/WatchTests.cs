namespace Limen.Tests;

/// <summary>The watch's thresholds, memory and shared records.</summary>
public class WatchTests
{
    private const long Day = 86_400;
    private const long Start = 20_000 * Day;

    private readonly List<Finding> found = [];

    [Theory]
    [InlineData(1, 4)]
    [InlineData(3, 7)]
    [InlineData(10, 11)]
    [InlineData(1000, 20)]
    public void With_no_past_the_fixed_threshold_is_the_lowest_that_the_assumed_users_reach_within_the_budget(int accounts, int expected)
    {
        // The assumed users make k or more failures with probability 6 / ((k + 1)(k + 2)(k + 3)).
        var byFormula = Enumerable.Range(4, 17).FirstOrDefault(k => 6L * 30 * accounts <= (k + 1) * (k + 2) * (k + 3), 20);
        var planned = WatchThresholds.Fixed(InUseSince(Start, accounts), Start);
        Assert.Equal((expected, expected), (byFormula, planned.Values.ToArray().Single()));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(10)]
    public void The_random_threshold_spends_at_most_one_false_finding_a_month(int accounts)
    {
        var thresholds = WatchThresholds.Random(InUseSince(Start, accounts), Start);
        var rate = thresholds.Values.ToArray().Sum(k => thresholds.ProbabilityOf(k) * 6 / ((k + 1.0) * (k + 2) * (k + 3)));
        Assert.True(thresholds.Values is [>= 4, .., <= 20], string.Join(" ", thresholds.Values.ToArray()));
        Assert.InRange(30 * accounts * rate, 0.5, 1.0001);
    }

    [Fact]
    public void Quiet_days_lower_the_threshold() =>
        Assert.True(
            WatchThresholds.Fixed(InUseSince(Start - (30 * Day), 10), Start).Mean()
                < WatchThresholds.Fixed(InUseSince(Start, 10), Start).Mean());

    [Fact]
    public void Flagged_days_do_not_raise_it()
    {
        var days = Enumerable.Range(1, 30).Select(back => new AccountDay(Start - (back * Day), Start - (back * Day), 500, [], IsFlagged: true));
        var attacked = InUseSince(Start - (30 * Day), 1)[0] with { Days = [.. days] };
        Assert.Equal([4], WatchThresholds.Fixed([attacked], Start).Values.ToArray());
    }

    [Fact]
    public async Task A_running_services_threshold_differs_from_day_to_day()
    {
        var watch = NewWatch();
        for (var day = 0; day < 200; day += 8)
        {
            for (var user = 0; user < 10; user++)
                await watch.SeeAsync(Login(Start + (day * Day), $"person{user}"));
            for (var bot = 0; bot < 20; bot++)
                await watch.SeeAsync(Failure(Start + (day * Day) + 60 + (bot * 1000), "person0", WatchedLog.Bot(bot)));
        }

        var thresholds = found.Where(finding => finding.Kind == FindingKind.Targeted).Select(finding => finding.Hits).ToList();
        Assert.Equal(25, thresholds.Count);
        Assert.InRange(thresholds.Distinct().Count(), 3, 17);
    }

    [Fact]
    public async Task Names_that_bots_try_take_no_memory()
    {
        var watch = NewWatch();
        await watch.SeeAsync(Login(Start, "alice"));
        for (var name = 0; name < 20_000; name++)
            await watch.SeeAsync(Failure(Start + name, $"name{name}", WatchedLog.Bot(name)));
        Assert.Equal(["alice"], watch.Accounts.Records.Keys);
    }

    [Fact]
    public async Task A_flood_at_one_account_keeps_its_record_small()
    {
        var watch = NewWatch();
        await watch.SeeAsync(Login(Start, "alice"));
        for (var bot = 0; bot < 5000; bot++)
            await watch.SeeAsync(Failure(Start + 1, "alice", WatchedLog.Bot(bot)));
        var record = watch.Accounts.Records["alice"];
        Assert.Equal((64, 50, 5000 - 64), (record.Pending.Length, record.Days[0].Sources.Length, record.Days[0].Hits));
    }

    [Fact]
    public async Task An_account_that_is_no_longer_in_use_is_forgotten()
    {
        var watch = NewWatch();
        await watch.SeeAsync(Login(Start, "alice"));
        await watch.SeeAsync(Login(Start + (2 * Day), "bob"));
        watch.Forget(Start + (31 * Day));
        Assert.Equal(["bob"], watch.Accounts.Records.Keys);
    }

    [Fact]
    public async Task Hits_add_up_over_nodes_of_which_one_makes_the_finding()
    {
        var store = new Store();
        Watch[] nodes = [.. Enumerable.Range(0, 7).Select(_ => NewWatch(store))];
        await nodes[0].SeeAsync(Login(Start, "alice"));
        for (var bot = 0; bot < 21; bot++)
            await nodes[bot % 7].SeeAsync(Failure(Start + 60 + bot, "alice", WatchedLog.Bot(bot)));
        foreach (var node in nodes)
            await node.AdvanceAsync(Start + 3600);

        Assert.Equal(FindingKind.Targeted, Assert.Single(found).Kind);
        Assert.All(nodes, node => Assert.Equal(21, node.Accounts.Records["alice"].Days.Single().Hits));
    }

    [Fact]
    public async Task A_login_at_another_node_excuses_the_failures_before_it()
    {
        var store = new Store();
        var (first, second) = (NewWatch(store), NewWatch(store));
        await first.SeeAsync(Login(Start, "alice"));
        await first.SeeAsync(Failure(Start + 60, "alice", Lines.B));
        await second.SeeAsync(Login(Start + 120, "alice") with { Source = Lines.B });
        await first.AdvanceAsync(Start + 3600);
        Assert.Empty(first.Accounts.Records["alice"].Days);
    }

    [Fact]
    public async Task What_was_counted_in_an_outage_is_kept_after_it()
    {
        var store = new Store();
        var watch = NewWatch(store);
        await watch.SeeAsync(Login(Start, "alice"));
        await watch.SeeAsync(Failure(Start + 60, "alice", WatchedLog.Bot(0)));
        store.IsDown = true;
        await watch.SeeAsync(Failure(Start + 2000, "alice", WatchedLog.Bot(1)));
        store.IsDown = false;
        await watch.AdvanceAsync(Start + 9000);
        Assert.Equal(2, watch.Accounts.Records["alice"].Days.Single().Hits);
    }

    [Fact]
    public async Task The_shared_store_gets_no_name()
    {
        var store = new Store();
        await NewWatch(store).SeeAsync(Login(Start, "alice"));
        var (key, bytes) = Assert.Single(store.Records);
        Assert.DoesNotContain("alice", key.Source + System.Text.Encoding.UTF8.GetString(bytes));
    }

    private static List<AccountRecord> InUseSince(long time, int accounts) =>
        [.. Enumerable.Repeat(AccountRecord.Empty with { InUseSince = time, LatestLogin = time }, accounts)];

    private static Sighting Login(long time, string account) =>
        new(WatchedLog.Home, account, new Attempt(time, Hits: 0) { Result = LoginResult.Success });

    private static Sighting Failure(long time, string account, string source) => new(source, account, new Attempt(time, Hits: 1));

    private Watch NewWatch(IRecordStore? shared = null) =>
        new(() => new WatchSettings(Policies.Sparing(5), Policies.Key) { Shared = shared }, found.Add);

    private sealed class Store : IRecordStore
    {
        public Dictionary<RecordKey, byte[]> Records { get; } = [];

        public bool IsDown { get; set; }

        public ValueTask<byte[]?> CompareExchangeAsync(
            RecordKey key,
            ReadOnlyMemory<byte> expected,
            ReadOnlyMemory<byte> replacement,
            TimeSpan lifetime,
            CancellationToken cancellationToken = default)
        {
            var stored = Records.GetValueOrDefault(key, []);
            if (!IsDown && expected.Span.SequenceEqual(stored))
                Records[key] = replacement.ToArray();
            return new(IsDown ? null : stored);
        }
    }
}
