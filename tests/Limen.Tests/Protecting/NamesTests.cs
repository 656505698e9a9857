using Limen.Cli.Host;
using Limen.Enforcing.Actions;
using Limen.Enforcing.Host;
using Microsoft.Extensions.Time.Testing;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>The names that a service keeps up to date: those of accounts, and the allow list's DNS names.</summary>
public class NamesTests : RunningHost
{
    [Fact]
    public void Root_is_no_bait_from_the_moment_that_someone_logs_in_to_it_even_after_the_state_is_lost()
    {
        Start(Service("ssh"));
        Log("ssh", Failed(A, "root"), Accepted("192.0.2.3", "root"), Failed(B, "root"));
        Assert.Equal([A], Banned);

        Limen.StopCleanly();
        File.Delete(PathOf("state/limen-ssh/state"));
        File.Delete(PathOf("ssh.log"));
        Start();
        Log("ssh", Failed(B, "root"));
        Assert.Empty(Banned);
    }

    [Fact]
    public void After_a_day_a_name_that_three_guessers_tried_is_bait_but_not_one_that_users_mistyped()
    {
        var clock = new ShiftedClock();
        Configure(Service("ssh", "ban = \"none\""));
        using var service = new InProcessService(clock, Config);
        Child.Until(() => Status.At("running").GetBoolean(), () => service.Error);
        var hosts = Enumerable.Range(1, 3).ToList();
        Log("ssh", [.. hosts.Select(host => Guess($"198.18.0.{host}", "wordpress")), Guess("198.18.0.1", "hunter2")]);
        Log("ssh", [.. hosts.SelectMany(host => new[] { Guess($"198.18.1.{host}", "alise"), Accepted($"198.18.1.{host}") })]);
        Assert.Empty(Banned);

        clock.Shift = TimeSpan.FromDays(1);
        Child.Until(() => service.Error.Contains("Learnt 1 more name"), () => service.Error);
        var now = clock.GetUtcNow().ToString("O");
        File.AppendAllLines(PathOf("ssh.log"), [Sshd(Guess(B, "alise"), 1, now), Sshd(Guess(A, "wordpress"), 2, now)]);
        Child.Until(() => Banned.Contains(A));
        Assert.Equal([A], Banned);

        service.StopCleanly();
        Assert.DoesNotMatch("hunter2|alise", File.ReadAllText(PathOf("state/limen-ssh/state.names")));
    }

    [Fact]
    public void An_allowed_DNS_name_spares_the_addresses_that_the_resolver_gives()
    {
        var hosts = Write("hosts", $"{A} home.example.org\n");
        Start($"allow = [\"home.example.org\"]\n{Service("ssh")}", ("LD_PRELOAD", Places.Library("libnss_wrapper.so")), ("NSS_WRAPPER_HOSTS", hosts));
        Child.Until(() => Ask($"why {A}").At("allowed").GetBoolean(), () => Limen.Error);
        Log("ssh", Guess(A), Guess(B));
        Assert.Equal([B], Banned);
    }

    [Fact]
    public void A_name_that_cannot_be_looked_up_keeps_its_last_answer_for_a_day_even_across_a_restart()
    {
        var clock = new FakeTimeProvider(Policies.Noon);
        var host = new Terminal(Stream.Null, TextWriter.Null, () => Stream.Null, _ => null, clock);
        var problems = new Problems(host);
        var resolver = new Resolver { Answer = new ErrandResult(null, [A]) };
        Names().LookUpAll();

        resolver.Answer = new ErrandResult("no such host");
        var names = Names();
        (double Hours, int Networks, int Problems)[] later = [(0.5, 1, 0), (23, 1, 1), (1, 0, 1)];
        foreach (var (hours, networks, count) in later)
        {
            clock.Advance(TimeSpan.FromHours(hours));
            names.LookUpAll();
            Assert.Equal((networks, count), (names.Networks.Count, problems.All.Count));
        }

        resolver.Answer = new ErrandResult(null, [B]);
        names.LookUpAll();
        Assert.Equal(($"{B}/32", 0), (Assert.Single(names.Networks).ToString(), problems.All.Count));

        AllowedNames Names() => new(host, problems, resolver, ["home.example.org"], PathOf("state"));
    }

    private sealed class Resolver : ICourier
    {
        public required ErrandResult Answer { get; set; }

        public ErrandResult Run(Errand errand) => Answer;
    }
}
