using Limen.Redis;
using static Limen.Tests.Lines;

namespace Limen.Tests;

public class RedisTests : Scratch
{
    // Long enough that a busy machine is never taken for an outage.
    private static readonly RedisCountStoreOptions Patient = new() { Timeout = Child.Patience };

    private readonly int port = Child.FreePort();

    [Fact]
    public async Task On_Garnet_many_nodes_act_as_one()
    {
        using var server = Servers.Garnet(port, Folder);
        ThreeProcessesRaiseTheAlertsOfOne();
        await TwoSitesServeExactlyTheThreshold();
    }

    [Fact]
    public async Task On_a_three_node_cluster_many_nodes_act_as_one()
    {
        int[] ports = [port, Child.FreePort(), Child.FreePort()];
        var nodes = Servers.Cluster(ports, Folder);
        try
        {
            ThreeProcessesRaiseTheAlertsOfOne();
            await TwoSitesServeExactlyTheThreshold();
            using var connection = Servers.Connect(port);
            Assert.All(ports, node => Assert.True(connection.GetServer("127.0.0.1", node).DatabaseSize() > 50));
        }
        finally
        {
            nodes.ForEach(node => node.Dispose());
        }
    }

    [Fact]
    public async Task Redis_holds_only_a_count_that_expires()
    {
        using var server = Servers.Garnet(port, Folder);
        using var store = await RedisCountStore.ConnectAsync($"redis://127.0.0.1:{port}?{Servers.PatientQuery}", Patient, Cancellation);
        var key = new CountKey("a:b", "2001:db8::/64", Policies.Noon, TimeSpan.FromHours(1));
        Tally? first = null;
        await Child.UntilAsync(
            async () => (first = await store.AddAsync(key, 0, 0, Cancellation)) is not null,
            () => store.Fault);
        Assert.Equal(new(0, IsFirst: true), first);
        Assert.Equal(new(2, IsFirst: false), await store.AddAsync(key, 2, 0, Cancellation));
        Assert.Equal(new(8, IsFirst: false), await store.AddAsync(key, 1, knownHits: 7, Cancellation));

        using var connection = Servers.Connect(port);
        var name = Assert.Single(connection.GetServer("127.0.0.1", port).Keys());
        Assert.Equal(
            ("limen:a%3Ab:3600:1772452800:2001:db8::/64", "8"),
            (name.ToString(), connection.GetDatabase().StringGet(name).ToString()));
        Assert.InRange(connection.GetDatabase().KeyTimeToLive(name)!.Value.TotalSeconds, 1, 4800);
    }

    [Fact]
    public async Task Through_a_stall_and_a_restart_under_load_no_request_fails_and_sharing_resumes()
    {
        var server = Servers.Redis(port, Folder);
        using var firstStore = await RedisCountStore.ConnectAsync($"127.0.0.1:{port}", cancellationToken: Cancellation);
        using var secondStore = await RedisCountStore.ConnectAsync(
            $"127.0.0.1:{port}",
            cancellationToken: Cancellation);
        await using var first = await Site.Start(Policies.Fixed(10), options => options.SharedCounts = firstStore);
        await using var second = await Site.Start(Policies.Fixed(10), options => options.SharedCounts = secondStore);
        var sites = new[] { first, second };
        var round = 0;
        var isOver = false;
        var load = Task.Run(
            async () =>
            {
                while (!Volatile.Read(ref isOver))
                    await Round();
            },
            Cancellation);

        try
        {
            await UntilServed(10);
            server.Signal("STOP");
            await UntilServed(20);
            server.Signal("CONT");
            await UntilServed(10);

            // A source that is blocked stays blocked through the outage, and through the loss of Redis's data.
            await Site.Served(sites, A, 30);
            server.Dispose();
            await UntilServed(20);
            Assert.Equal(0, await Site.Served(sites, A, 10));
            server = Servers.Redis(port, Folder);
            await UntilServed(10);
            await Child.UntilAsync(HasResumed, () => string.Join('\n', first.Log));
        }
        finally
        {
            Volatile.Write(ref isOver, true);
            await load;
            server.Dispose();
        }

        Assert.Contains(first.Log, line => line.Contains("out of reach", StringComparison.Ordinal));

        // Recovery is told after a quiet second, which any slow answer starts anew.
        async Task<bool> HasResumed()
        {
            first.Clock.Advance(TimeSpan.FromSeconds(1));
            Assert.Equal(0, await Site.Served(sites, A, 10));
            return first.Log.Any(line => line.Contains("resumed", StringComparison.Ordinal));
        }

        // Together the two serve the threshold; apart, each does.
        Task<int> Round()
        {
            var number = Interlocked.Increment(ref round);
            return Site.Served(sites, $"10.{number >> 16}.{(number >> 8) & 255}.{number & 255}", 30);
        }

        Task UntilServed(int expected) =>
            Child.UntilAsync(async () => await Round() == expected, () => $"never served {expected}");
    }

    [Fact]
    public void A_follower_tells_of_an_outage_alerts_through_it_and_recovers()
    {
        using var limen = new Child(
            [.. Child.LimenCommand, "classify", "-", "--follow", "--policy", WritePolicy(2)],
            Folder,
            ("LIMEN_REDIS", $"127.0.0.1:{port}"));
        limen.UntilError("Redis is out of reach");
        limen.Input.Write($"{Access(A, DateTimeOffset.UtcNow)}\n{Access(A, DateTimeOffset.UtcNow)}\n");
        limen.UntilOutput($"source={A} hits=2");

        using var server = Servers.Garnet(port, Folder);
        Child.Until(() =>
        {
            limen.Input.WriteLine(Access(A, DateTimeOffset.UtcNow));
            return limen.Error.Contains("Redis is back", StringComparison.Ordinal);
        });
        Assert.Single(limen.Finish().OutLines);
    }

    [Fact]
    public void After_a_crash_the_alert_still_comes_and_the_unsaved_hits_count_twice()
    {
        Assert.SkipUnless(File.Exists("/dev/full"), "there is no /dev/full");
        using var server = Servers.Garnet(port, Folder);
        var command =
            $"limen classify '{WriteLines("log", Enumerable.Repeat(Access(A), 3))}' --policy '{WritePolicy(3)}' --state state "
            + $"--redis {Servers.Patiently(port)} --redis-timeout 5m";
        Assert.Equal(1, Child.Script(command + " > /dev/full", Folder).Status);
        Assert.Matches($"source={A} hits=[456]$", Assert.Single(Child.Script(command, Folder).OutLines));
    }

    [Theory]
    [InlineData("127.0.0.1:{0},password=hunter2", 0)]
    [InlineData("redis://:hunter2@127.0.0.1:{0}/0", 0)]
    [InlineData("127.0.0.1:{0},pasword=hunter2", 2)]
    [InlineData("hunter2@127.0.0.1:{0}", 2)]
    public void A_password_stays_out_of_messages(string connection, int status)
    {
        var result = Tool.Run(
            "classify --redis",
            connection.Replace("{0}", $"{port}", StringComparison.Ordinal),
            "--policy",
            WritePolicy(1),
            WriteLines("log", Access(A)));
        Assert.Equal(status, result.Status);
        Assert.Contains(status == 0 ? "Redis is out of reach" : "is malformed", result.Error, StringComparison.Ordinal);
        Assert.DoesNotContain("hunter2", result.Error + result.Out, StringComparison.Ordinal);
    }

    private void ThreeProcessesRaiseTheAlertsOfOne()
    {
        var random = new Random(1);
        var lines = Enumerable
            .Range(0, 12_000)
            .Select(number =>
                Access(
                    $"10.0.0.{random.Next(200)}",
                    Policies.Noon.AddHours(number % 3),
                    status: number % 5 == 0 ? 200 : 404))
            .ToList();
        string[] call =
        [
            "classify",
            "--redis-timeout",
            "5m",
            "--hit",
            "status=404",
            "--policy",
            Write("policy.json", Policies.Uniform(0, 30).ToJson()),
        ];
        var nodes = lines
            .Chunk(4000)
            .Select(
                (part, node) => Child.Limen([.. call, "--redis", Servers.Patiently(port), WriteLines($"part{node}", part)]))
            .ToList();
        var results = nodes.ConvertAll(node => node.Finish());
        nodes.ForEach(node => node.Dispose());

        // At threshold 0 the count in the line depends on which event came first.
        var alone = Tool.Run("", [.. call, WriteLines("whole", lines)]).OutLines;
        Assert.InRange(alone.Length, 200, 500);
        Assert.All(results, result => Assert.DoesNotContain("out of reach", result.Error, StringComparison.Ordinal));
        Assert.Equal(
            alone.Select(AtLeastOne).Order(),
            results.SelectMany(result => result.OutLines).Select(AtLeastOne).Order());

        static string AtLeastOne(string alert) => alert.Replace("hits=0", "hits=1", StringComparison.Ordinal);
    }

    private async Task TwoSitesServeExactlyTheThreshold()
    {
        var policy = Policies.Uniform(10, 40);
        var alerts = 0;
        using var firstStore = await RedisCountStore.ConnectAsync(Servers.Patiently(port), Patient, Cancellation);
        using var secondStore = await RedisCountStore.ConnectAsync(Servers.Patiently(port), Patient, Cancellation);
        await using var first = await Site.Start(policy, options =>
            (options.SharedCounts, options.OnAlert) = (firstStore, _ =>
                Task.FromResult(Interlocked.Increment(ref alerts))));
        await using var second = await Site.Start(policy, options =>
            (options.SharedCounts, options.OnAlert) = (secondStore, _ =>
                Task.FromResult(Interlocked.Increment(ref alerts))));
        foreach (var source in new[] { A, B })
        {
            Assert.Equal(
                policy.DrawThreshold(Policies.Key, source, Policies.Noon),
                await Site.Served([first, second], source, 120));
        }

        Child.Until(() => Volatile.Read(ref alerts) == 2);
        Assert.Equal(
            2,
            first
                .Log.Concat(second.Log)
                .Count(line => line.Contains("reached its threshold", StringComparison.Ordinal)));
    }
}
