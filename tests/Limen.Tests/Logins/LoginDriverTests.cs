using System.Text;
using Limen.Redis;
using static Limen.Tests.Lines;
using static Limen.Tests.Policies;

namespace Limen.Tests;

/// <summary>The limit that remembers, in each way in which it can be run.</summary>
public class LoginDriverTests : Scratch
{
    private readonly int port = Child.FreePort();

    private int version = 3;

    private string Policy => Write("policy.json", OfVersion(version, 3, 4, Tries.Bait).ToJson());

    [Theory]
    [InlineData(1, 3, "2592000")]
    [InlineData(2, 3, "2592000")]
    [InlineData(3, 4, "604800")]
    [InlineData(4, 4, "604800")]
    public void Batch_live_restarted_and_shared_runs_give_the_same_bans(int seed, int policyVersion, string longestBan)
    {
        version = policyVersion;
        var random = new Random(seed);
        var lines = Tries.Random(random, sources: 40, each: 50).SelectMany(Tries.Sshd).ToList();
        var log = WriteLines("whole.log", lines);
        var batch = Classify(log);
        Assert.All(["reason=bait", "ban=86400 reason=limit", $"ban={longestBan}"], kind =>
            Assert.Contains(batch, alert => alert.Contains(kind, StringComparison.Ordinal)));
        Assert.Equal(batch, Classify(log, "--state", PathOf("once")));

        var restarted = new List<string>();
        foreach (var part in lines.Chunk(random.Next(50, 300)))
        {
            File.AppendAllLines(PathOf("growing.log"), part);
            restarted.AddRange(Classify(PathOf("growing.log"), "--state", PathOf("state")));
        }

        Assert.Equal(batch, restarted.Order());

        // Each part goes to a node that knows nothing. An attempt's lines stay together, as they do on one host.
        using var server = Servers.Garnet(port, Folder);
        var shared = Tries.Random(new Random(seed), sources: 40, each: 50)
            .Chunk(400)
            .Select(part => WriteLines("part.log", part.SelectMany(Tries.Sshd)))
            .SelectMany(part => Classify(part, "--redis", Servers.Patiently(port), "--redis-timeout", "5m"));
        Assert.Equal(batch, shared.Order());
    }

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    public void Over_files_the_order_of_files_and_of_seconds_changes_no_ban(int policyVersion)
    {
        version = policyVersion;
        var random = new Random(4);
        var tries = Tries.Random(random, sources: 30, each: 40).Index().ToList();
        var expected = Classify(WriteLines("whole.log", tries.SelectMany(one => Tries.Sshd(one.Item, one.Index))));
        var seconds = tries.GroupBy(one => one.Item.Time).ToArray();
        random.Shuffle(seconds);
        var shuffled = seconds.SelectMany(second => second).SelectMany(one => Tries.Sshd(one.Item, one.Index));
        Assert.Equal(expected, Classify(WriteLines("shuffled.log", shuffled)));
    }

    [Fact]
    public void An_alert_gives_the_ban_and_its_reason_and_a_login_during_it_is_warned_of()
    {
        var log = WriteLines(
            "auth.log",
            Sshd(Failed(A, "invalid user admin")),
            Sshd($"Accepted password for alice from {A} port 4000 ssh2", stamp: "2026-03-02T12:30:00Z"));
        foreach (var more in new[] { "", $"--state {PathOf("state")}" })
        {
            var result = Tool.Run($"classify {more} --policy", Policy, log);
            Assert.Equal([$"2026-03-02T12:00:00Z ALERT source={A} hits=1 ban=3600 reason=bait"], result.OutLines);
            Assert.Contains($"{A} logged in at 2026-03-02T12:30:00Z during its ban", result.Error);
        }

        var json = Tool.Run("classify --json --policy", Policy, log).Json;
        Assert.Equal((3600, "bait", 1), (json.Number("banSeconds"), json.Text("reason"), json.Number("hits")));
    }

    [Fact]
    public void The_alert_of_a_mild_ban_gives_the_failures_that_earned_it()
    {
        var policy = Write("sparing.json", Sparing(lowest: 4).ToJson());
        var log = WriteLines("auth.log", Enumerable.Range(1, 4).Select(process => Sshd(Failed(A, "bob"), process)));
        foreach (var more in new[] { "", $"--state {PathOf("state")}" })
            Assert.EndsWith("hits=4 ban=600 reason=limit", Assert.Single(Tool.Run($"classify {more} --policy", policy, log).OutLines));
    }

    [Fact]
    public void A_follower_takes_in_the_history_and_alerts_only_on_bans_that_are_not_over()
    {
        var now = DateTimeOffset.UtcNow;
        var log = WriteLines(
            "auth.log",
            Sshd(Failed(A, "root"), 1, now.AddDays(-10).ToString("O")),
            Sshd($"Accepted password for alice from {B} port 4000 ssh2", 2, now.AddDays(-9).ToString("O")));
        using var limen = Child.Limen("classify", log, "--follow", "--policy", Policy);
        File.AppendAllLines(log, [Sshd(Failed(B, "root"), 3, now.ToString("O")), Sshd(Failed(A, "bob"), 4, now.ToString("O"))]);
        limen.UntilOutput("ALERT");
        Assert.EndsWith($"source={A} hits=2 ban=86400 reason=bait", Assert.Single(limen.Stop().OutLines));
    }

    [Fact]
    public void No_account_name_reaches_the_state_file_or_Redis()
    {
        const string Typed = "hunter2-typed-as-a-name";
        using var server = Servers.Garnet(port, Folder);
        var log = WriteLines("auth.log", Sshd(Failed(A, $"invalid user {Typed}")));
        Classify(log, "--state", PathOf("state"), "--redis", Servers.Patiently(port), "--redis-timeout", "5m");

        using var connection = Servers.Connect(port);
        var name = Assert.Single(connection.GetServer("127.0.0.1", port).Keys());
        var stored = Convert.FromBase64String(connection.GetDatabase().StringGet(name)!);
        Assert.Equal($"limen:default:record:{A}", name);
        Assert.Equal(Key.AccountNumber(Typed), Assert.Single(RecordBytes.Read(stored).Failures).Account);
        Assert.InRange(connection.GetDatabase().KeyTimeToLive(name)!.Value.TotalDays, 29.9, 30.1);
        Assert.DoesNotContain("hunter2", Encoding.Latin1.GetString([.. stored, .. File.ReadAllBytes(PathOf("state"))]));
    }

    [Fact]
    public async Task On_a_cluster_nodes_that_race_for_one_record_lose_no_failure_and_start_one_ban()
    {
        int[] ports = [port, Child.FreePort(), Child.FreePort()];
        var servers = Servers.Cluster(ports, Folder);
        try
        {
            var patient = new RedisCountStoreOptions { Timeout = Child.Patience };
            using var store = await RedisCountStore.ConnectAsync(Servers.Patiently(port), patient, Cancellation);
            var nodes = Enumerable.Range(0, 4).Select(_ => new LoginLimiter(Remembering(20), Key, shared: store)).ToList();
            var verdicts = await Task.WhenAll(
                from source in Enumerable.Range(0, 12)
                from node in nodes
                from guess in Enumerable.Range(0, 8)
                select node.RecordAsync($"s{source}", Noon, LoginResult.Failure, "bob", Cancellation).AsTask());

            Assert.DoesNotContain(verdicts, verdict => verdict.IsFallback);
            Assert.All(verdicts.Chunk(32), ofSource =>
            {
                Assert.Equal(Enumerable.Range(1, 20), ofSource.Where(one => !one.WasBanned).Select(one => one.Failures).Order());
                Assert.Single(ofSource, one => one.IsNewBan);
            });
        }
        finally
        {
            servers.ForEach(server => server.Dispose());
        }
    }

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    public async Task After_an_outage_every_nodes_failures_and_logins_are_shared_again(int policyVersion)
    {
        var store = new FlakyStore();
        var first = new LoginLimiter(OfVersion(policyVersion, 9), Key, shared: store);
        var second = new LoginLimiter(OfVersion(policyVersion, 9), Key, shared: store);
        await Add(first, 1, LoginResult.Failure, "bob");
        await Add(second, 2, LoginResult.Failure, "alice");

        store.IsAway = true;
        Assert.True(await Add(first, 3, LoginResult.Failure, "bob") is { Failures: 2, IsFallback: true });
        await Add(second, 4, LoginResult.Failure, "carol");
        await Add(second, 5, LoginResult.Success, "alice");

        store.IsAway = false;
        Assert.Equal(3, (await Check(first)).Failures);
        Assert.True(await Check(second) is { Failures: 3, IsKnown: true, IsFallback: false });
        Assert.True(await Check(first) is { Failures: 3, IsKnown: true });
    }

    [Theory]
    [InlineData(3, true)]
    [InlineData(4, true)]
    [InlineData(4, false)]
    public async Task An_unban_outlasts_an_outage_of_its_own_node_or_of_another(int policyVersion, bool isGivenInOutage)
    {
        var store = new FlakyStore();
        var first = new LoginLimiter(OfVersion(policyVersion, 2), Key, shared: store);
        var second = new LoginLimiter(OfVersion(policyVersion, 2), Key, shared: store);
        await Add(second, 1, LoginResult.Failure, "bob");
        store.IsAway = !isGivenInOutage;
        Assert.True((await Add(second, 2, LoginResult.Failure, "bob")).IsBanned);

        store.IsAway = isGivenInOutage;
        await first.ApplyAsync(A, new Attempt(Noon.ToUnixTimeSeconds() + 3, Hits: 0) { IsPardon = true }, Cancellation);
        store.IsAway = false;
        Assert.True(await Check(first) is { IsBanned: false, Failures: 0 });
        Assert.True(await Check(second) is { IsBanned: false, Failures: 0 });
        Assert.Equal(1, (await Add(second, 4, LoginResult.Failure, "bob")).Failures);
    }

    [Fact]
    public async Task A_change_whose_answer_was_lost_counts_once_and_a_store_that_lost_its_data_is_refilled()
    {
        var store = new FlakyStore();
        var node = new LoginLimiter(Remembering(9), Key, shared: store);
        store.LosesReplies = true;
        await Add(node, 1, LoginResult.Failure, "bob");
        store.LosesReplies = false;
        Assert.Equal(2, (await Add(node, 2, LoginResult.Failure, "bob")).Failures);

        store.Records.Clear();
        await Check(node);
        Assert.Equal(2, (await Check(new LoginLimiter(Remembering(9), Key, shared: store))).Failures);
    }

    private static ValueTask<LoginVerdict> Add(LoginLimiter node, int second, LoginResult result, string account) =>
        node.RecordAsync(A, Noon.AddSeconds(second), result, account, Cancellation);

    private static ValueTask<LoginVerdict> Check(LoginLimiter node) => node.CheckAsync(A, Noon.AddMinutes(1), cancellationToken: Cancellation);

    private string[] Classify(params string[] arguments) =>
        [.. Tool.Run("classify --policy", [Policy, .. arguments]).OutLines.Order()];

    private sealed class FlakyStore : IRecordStore
    {
        public Dictionary<RecordKey, byte[]> Records { get; } = [];

        public bool IsAway { get; set; }

        public bool LosesReplies { get; set; }

        public ValueTask<byte[]?> CompareExchangeAsync(
            RecordKey key,
            ReadOnlyMemory<byte> expected,
            ReadOnlyMemory<byte> replacement,
            TimeSpan lifetime,
            CancellationToken cancellationToken = default)
        {
            if (IsAway)
                throw new IOException("away");
            var found = Records.GetValueOrDefault(key, []);
            if (expected.Span.SequenceEqual(found))
                Records[key] = replacement.ToArray();
            return new(LosesReplies ? null : found);
        }
    }
}
