using Limen.Redis;
using Microsoft.Extensions.Time.Testing;
using static Limen.Tests.Lines;

namespace Limen.Tests;

public class RedisFaultTests : Scratch
{
    private readonly int[] ports = [Child.FreePort(), Child.FreePort(), Child.FreePort()];

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public async Task After_a_failover_sharing_resumes(bool addressMoves, bool oldPrimaryHangs)
    {
        using var first = Servers.Redis(ports[0], Folder);
        using var second = Servers.Redis(
            ports[1],
            Folder,
            "--replicaof",
            "127.0.0.1",
            $"{ports[0]}",
            "--dbfilename",
            "second.rdb");
        using var relay = new Relay(ports[0]);
        var connection = addressMoves ? $"127.0.0.1:{relay.Port}" : $"127.0.0.1:{ports[0]},127.0.0.1:{ports[1]}";
        using var store = await RedisCountStore.ConnectAsync(connection, cancellationToken: Cancellation);
        await UntilShared(store, "before");

        Command(ports[1], "replicaof", "no", "one");
        if (oldPrimaryHangs)
            first.Signal("STOP");
        else
            Command(ports[0], "replicaof", "127.0.0.1", $"{ports[1]}");
        relay.MoveTo(ports[1]);

        // The client's own check comes only once a minute.
        await UntilShared(store, "after");
        Assert.Contains(":after", Command(ports[1], "keys", "*"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_silent_node_of_a_cluster_leaves_the_others_sharing()
    {
        var nodes = Servers.Cluster(ports, Folder);
        try
        {
            // Only this clock ends a wait, so a slow answer is never taken for silence.
            var clock = new FakeTimeProvider(Policies.Noon);
            var options = new RedisCountStoreOptions { TimeProvider = clock };
            using var store = await RedisCountStore.ConnectAsync(Servers.Patiently(ports[0]), options, Cancellation);
            var sources = Enumerable.Range(0, 60).Select(number => $"s{number}").ToList();
            foreach (var source in sources)
                await UntilShared(store, source);
            var onSilent = Command(ports[2], "keys", "*")
                .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(key => key.Split(':')[^1])
                .ToList();
            Assert.NotEmpty(onSilent);

            nodes[2].Signal("STOP");
            var unanswered = Add(store, onSilent[0]);
            clock.Advance(options.Timeout);
            Assert.Null(await unanswered);
            foreach (var source in sources)
                Assert.Equal(onSilent.Contains(source), await Add(store, source) is null);
            nodes[2].Signal("CONT");
            clock.Advance(TimeSpan.FromSeconds(1));
            await UntilShared(store, onSilent[0]);
        }
        finally
        {
            nodes.ForEach(node => node.Dispose());
        }
    }

    [Fact]
    public async Task No_fault_of_the_store_ends_the_follower_or_fails_a_request()
    {
        using var server = Servers.Redis(ports[0], Folder);
        var noSuchDatabase = $"redis://127.0.0.1:{ports[0]}/20?{Servers.PatientQuery}";
        using var limen = Child.Limen(
            "classify",
            "-",
            "--follow",
            "--policy",
            WritePolicy(1),
            "--redis-timeout",
            "5m",
            "--redis",
            noSuchDatabase);
        limen.Input.WriteLine(Access(A, DateTimeOffset.UtcNow));
        limen.UntilOutput(A);
        limen.UntilError("database number");
        limen.Finish().Succeeded();

        using var store = await RedisCountStore.ConnectAsync(noSuchDatabase, cancellationToken: Cancellation);
        foreach (var faulty in new ICountStore[] { store, new ThrowingStore() })
        {
            await using var site = await Site.Start(Policies.Fixed(3), options => options.SharedCounts = faulty);
            Assert.Equal(3, await Site.Served([site], A, 10));
        }
    }

    private static string Command(int port, params string[] words) =>
        Child.Run([Places.Program("redis-cli"), "-p", $"{port}", .. words]).Succeeded().Out;

    private static ValueTask<Tally?> Add(RedisCountStore store, string source) =>
        store.AddAsync(new CountKey("default", source, Policies.Noon, TimeSpan.FromHours(1)), 1, 0, Cancellation);

    private static Task UntilShared(RedisCountStore store, string source) =>
        Child.UntilAsync(async () => await Add(store, source) is not null, () => store.Fault);

    private sealed class ThrowingStore : ICountStore
    {
        public ValueTask<Tally?> AddAsync(
            CountKey key,
            int hits,
            long knownHits,
            CancellationToken cancellationToken = default) => throw new InvalidOperationException("broken");
    }
}
