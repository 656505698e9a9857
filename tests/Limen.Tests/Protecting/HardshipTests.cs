using System.Net.Sockets;
using System.Text;
using Limen.Enforcing.Control;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>A service goes on banning through a bad disk, a lack of memory, a wild clock and rude clients.</summary>
public class HardshipTests : RunningHost
{
    private const string User = "203.0.113.5";

    private static readonly string Ssh = Service("ssh", "ban = \"none\"");

    private string StateFolder => PathOf("state/limen-ssh");

    private UnixDomainSocketEndPoint Socket => new($"{StateFolder}/state.sock");

    [Fact]
    public void A_damaged_state_is_kept_aside_and_rebuilt_from_the_log_with_the_allow_list_whole()
    {
        Start(Ssh);
        Log("ssh", Accepted(User), Guess(A), Guess(B));
        Ask($"allow {B}");
        Limen.StopCleanly();
        File.AppendAllText($"{StateFolder}/state", "damage");
        var damaged = File.ReadAllBytes($"{StateFolder}/state");

        Start();
        Child.Until(() => Status.Number("lines") == 3);
        Assert.Equal([A], Banned);
        Assert.True(Ask($"why {User}").At("known").GetBoolean());
        Assert.Equal(damaged, File.ReadAllBytes(Assert.Single(Directory.GetFiles(StateFolder, "state.damaged-*"))));
    }

    [Fact]
    public void A_damaged_list_of_orders_gives_way_to_the_states_copy_of_the_allow_list()
    {
        Start(Ssh);
        Ask($"allow {B}");
        Limen.StopCleanly();
        File.WriteAllText($"{StateFolder}/state.orders", """{"version":1,"allowed":[null],"banned":[]}""");
        Start();
        Assert.Contains("state.orders cannot be used", Assert.Single(Problems));
        Assert.True(Ask($"why {B}").At("allowed").GetBoolean());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void On_a_disk_that_takes_nothing_it_bans_from_memory_and_saves_once_it_can(bool hasRunBefore)
    {
        Directory.CreateDirectory(StateFolder);
        if (hasRunBefore)
        {
            Start(Ssh);
            Ask($"allow {B}");
            Limen.StopCleanly();
        }

        Child.Script("chmod -R a-w state", Folder).Succeeded();
        Wrapper = Child.WithoutRootsRights;
        StartProcess(Ssh);
        Log("ssh", Guess(A), Guess(B));
        Assert.Equal(hasRunBefore ? [A] : [A, B], Banned);
        UntilProblem("cannot write");

        Child.Script("chmod -R u+w state", Folder).Succeeded();
        UntilNoProblem();
        Process.Kill();
        File.Delete(PathOf("ssh.log"));
        Start();
        Assert.Contains(A, Banned);
    }

    [Fact]
    public void A_flood_under_a_cap_on_memory_sheds_strangers_and_keeps_the_users()
    {
        FullRun.Require();
        const int Flood = 600_000;

        // In hexadecimal. The native binary ignores a value that starts with 0x.
        var cap = ("DOTNET_GCHeapHardLimit", (string?)"3000000");
        Start(Ssh, cap);
        Log("ssh", Accepted(User));
        var now = DateTimeOffset.UtcNow.ToString("O");
        File.AppendAllLines(
            PathOf("ssh.log"),
            Enumerable.Range(0, Flood).Select(number => Sshd(Failed($"2001:db8:{number >> 16:x}:{number & 0xffff:x}::1", "bob"), 1, now)));
        Child.Until(() => Limen.HasExited || Status.Number("lines") == Flood + 1, () => Limen.Error);
        Assert.False(Limen.HasExited, Limen.Error);
        Assert.Contains("give it more memory", UntilProblem("TOO MANY SOURCES"));

        Limen.StopCleanly();
        Start(null, ("DOTNET_GCHeapHardLimit", "2000000"));
        Assert.True(Ask($"why {User}").At("known").GetBoolean());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_clock_that_is_40_days_ahead_for_a_while_erases_no_record(bool isRestarted)
    {
        var clock = new ShiftedClock();
        Configure(Ssh);
        using (var first = RunWith(clock))
        {
            Log("ssh", Accepted(User), Guess(A));
            if (!isRestarted)
                GuessFromTheFuture(clock);
            first.StopCleanly();
        }

        if (isRestarted)
        {
            clock.Shift = TimeSpan.FromDays(40);
            using var second = RunWith(clock);
            GuessFromTheFuture(clock);
            second.StopCleanly();
        }

        clock.Shift = TimeSpan.Zero;
        using var last = RunWith(clock);
        Assert.True(Ask($"why {User}").At("known").GetBoolean());
        Assert.Equal([A], Banned);
    }

    [Fact]
    public void After_the_clock_is_set_back_no_ban_outlasts_its_length()
    {
        var clock = new ShiftedClock();
        Configure(Ssh);
        using var service = RunWith(clock);
        GuessFromTheFuture(clock);
        Ask($"ban {A} --for 1h");

        clock.Shift = TimeSpan.Zero;
        Child.Until(() => service.Error.Contains("40 days back"), () => service.Error);
        var ban = Assert.Single(Status.At("banned").EnumerateArray());
        Assert.True(ban.At("until").GetDateTimeOffset() <= DateTimeOffset.UtcNow.AddHours(1));
    }

    [Theory]
    [InlineData("""{"verb":"Why","target":null}""")]
    [InlineData("""{"verb":"Account","target":null}""")]
    [InlineData("""{"verb":99}""")]
    [InlineData("""{"verb":"Status","mostBansListed":-1}""")]
    [InlineData("""{"verb":"Ban","target":"198.18.0.1","seconds":9223372036854775807}""")]
    [InlineData("null")]
    [InlineData("\0\u00ff")]
    public void No_request_stops_the_service(string request)
    {
        Start(Ssh);
        using (var client = Connect())
        {
            client.Send(Encoding.Latin1.GetBytes(request));
            client.Shutdown(SocketShutdown.Send);
            client.Receive(new byte[1]);
        }

        Log("ssh", Guess(A));
        Assert.Contains(A, Banned);
    }

    [Fact]
    public void Stalled_clients_use_up_no_descriptors_and_keep_nobody_out()
    {
        Wrapper = [Places.Program("prlimit"), "--nofile=1024"];
        Start(Ssh);
        var stalled = Enumerable.Range(0, 1100).Select(_ => Connect()).ToList();
        Log("ssh", Guess(A));
        Assert.Equal([A], Banned);
        stalled.ForEach(client => client.Dispose());
    }

    [Fact]
    public async Task Clients_that_never_pause_do_not_keep_the_log_from_being_read()
    {
        Start(Ssh);
        Log("ssh", [.. Enumerable.Range(0, 5000).Select(host => Guess($"10.0.{host / 250}.{host % 250}"))]);
        using var done = new CancellationTokenSource();
        var clients = Enumerable.Range(0, 16).Select(_ => Task.Factory.StartNew(
            () =>
            {
                while (!done.IsCancellationRequested)
                    ControlSocket.Ask($"{StateFolder}/state", new Request(Verb.Status));
            },
            Cancellation,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default)).ToList();
        Log("ssh", Guess(A));
        await done.CancelAsync();
        await Task.WhenAll(clients);
        Assert.Contains(A, Banned);
    }

    private Socket Connect()
    {
        var client = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        client.Connect(Socket);
        return client;
    }

    private InProcessService RunWith(ShiftedClock clock)
    {
        var service = new InProcessService(clock, Config);
        Child.Until(() => Status.At("running").GetBoolean(), () => service.Error);
        return service;
    }

    private void GuessFromTheFuture(ShiftedClock clock)
    {
        clock.Shift = TimeSpan.FromDays(40);
        File.AppendAllLines(PathOf("ssh.log"), [Sshd(Guess(B), stamp: clock.GetUtcNow().ToString("O"))]);
        Child.Until(() => Banned.Contains(B));
    }
}
