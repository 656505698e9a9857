using Limen.Analysis.Counts;
using Limen.Analysis.Logins;
using Limen.Analysis.Replaying;
using Limen.Logs.Counting;
using Limen.Logs.Events;
using Limen.Logs.Inputs;
using Limen.Reports.Charts;
using Limen.Reports.Wording;
using Limen.Tests;
using OxyPlot;
using static Limen.Bench.Harness;

namespace Limen.Bench;

/// <summary>
/// Guesses that reach the server on the public SSH logs, against the time that simulated users wait: for Limen, and for fail2ban
/// over a grid of its settings. It redraws docs/figures/logins.svg.
/// </summary>
internal static class LoginBench
{
    private const long Memory = 30 * Windows.Day;

    private static readonly string[] Logs = ["rootly", "secrepo", "umm", "elastic"];

    public static void Run()
    {
        InSituations();
        var paths = Array.ConvertAll(Logs, name => $"../shared/logs/sshd-{name}.log.gz");
        if (paths.All(File.Exists))
            OnLogs(Array.ConvertAll(paths, Read));
        else
            Row("The public logs are not in ../shared/logs", "", "", null, "", true);
    }

    private static void InSituations()
    {
        var bait = StarterList.Spelt(keepsCase: true).ToList();
        var sparing = Planner.PlanSparing(bait: bait);
        var strict = Planner.PlanRemembering(TimeSpan.FromSeconds(Memory), bait: bait);
        foreach (var situation in Situations.All)
        {
            var wait = situation.MedianWait(sparing, ClassifyBench.Key);
            var peers = $"fail2ban {Figures.Wait(situation.MedianWait(Fail2banRule.Stock))}; "
                + $"strict {Figures.Wait(situation.MedianWait(strict, ClassifyBench.Key))}";
            Row(situation.Name, Figures.Wait(wait), peers, null, "≤ 1 hour", wait <= 3600);
        }
    }

    private static void OnLogs(Census[] censuses)
    {
        var logs = Array.ConvertAll(censuses, census => new LoginLog(census, BaitChoice.Usual.Common));
        var users = new LoginLog(Read(Written("simulated-users.log", SimulatedUsers.Lines(seed: 5))));

        var stock = UnderFail2ban(new TunedFail2ban(Fail2banRule.Stock, Growth: 1, IsAggressive: false));
        var grid = Grid().AsParallel().AsOrdered().Select(UnderFail2ban).ToList();
        var limen = UnderLimen("Limen", BaitChoice.Usual);
        var noBait = UnderLimen("Limen, --no-bait", BaitChoice.Usual with { IsWanted = false });
        var notRandom = UnderLimen("Limen, fixed limit", BaitChoice.Usual, isFixed: true);
        var strict = UnderLimen("Limen, strict", BaitChoice.Usual, isSparing: false);

        // fail2ban gets the benefit of the doubt: its users learn from a ban, and Limen's do not.
        var noMoreWaiting = grid.Where(one => one.MinutesWaited <= limen.Users.StubbornMinutes).MinBy(one => one.Landed)!;
        var strictest = grid.MinBy(one => (one.Landed, one.MinutesWaited))!;
        foreach (var one in new[] { limen, noBait, notRandom, strict, stock, noMoreWaiting, strictest })
        {
            var each = string.Join(" + ", one.LandedInEach.Select(landed => $"{landed:#,0}"));
            var harm = $"in 1,000 sessions {one.Users.SessionsThatWait:0.#} meet a ban, and wait "
                + $"{one.MinutesWaited:#,0} minutes, or if stubborn {one.Users.StubbornMinutes:#,0}";
            Row(one.Name, $"{each} = {one.Landed:#,0} reach the server", harm, one.Landed / limen.Landed, "", true);
        }

        var better = grid.Count(one => one.Landed <= limen.Landed && one.MinutesWaited <= limen.Users.StubbornMinutes);
        Row($"Of {grid.Count} settings, those as good in both", $"{better}", "", null, "0", better == 0);
        File.WriteAllText("docs/figures/logins.svg", Draw(grid, stock, limen, strict).Svg);

        Outcome UnderFail2ban(TunedFail2ban tuned)
        {
            var growth = tuned.Growth > 1 ? $", growing {tuned.Growth}-fold" : "";
            var name = $"{Terms.Rule(tuned.Rule)}{growth}{(tuned.IsAggressive ? ", aggressive" : "")}";
            return new Outcome(name, [.. logs.Select(log => Under(log).Landed)], TimeLost.Under(users, tuned));

            LoginTotals Under(LoginLog log) =>
                LoginReplay.Under(log, timeline => tuned.Replay(timeline.Attempts, timeline.Decisions));
        }

        // The users meet the policy of the first log, whose bait has both root and admin.
        Outcome UnderLimen(string name, BaitChoice bait, bool isSparing = true, bool isFixed = false)
        {
            var plans = Array.ConvertAll(
                censuses,
                census => RememberingPlan.Of(census, isSparing, new PlanSettings(), bait, current: null));
            var landed = plans.Select(plan => LoginReplay.Under(plan.Log, PolicyOf(plan), plan.Bait).Landed);
            return new Outcome(name, [.. landed], TimeLost.Under(users, PolicyOf(plans[0]), ClassifyBench.Key));

            Policy PolicyOf(RememberingPlan plan) =>
                new(isFixed ? plan.Fit.FixedThresholds : plan.Fit.Thresholds, plan.Policy.Window, Response.Block)
                {
                    Remember = plan.Policy.Remember,
                };
        }
    }

    private static IEnumerable<TunedFail2ban> Grid()
    {
        int[] retries = [2, 3, 4, 5, 7, 10, 15];
        long[] times = [600, 3600, Windows.Day, Memory];
        int[] growths = [1, 2, 24];
        bool[] modes = [false, true];
        return
            from maxRetry in retries
            from window in times
            from ban in times
            from growth in ban < Windows.Day ? growths : [1]
            from isAggressive in modes
            select new TunedFail2ban(new Fail2banRule(maxRetry, window, ban), growth, isAggressive);
    }

    private static Census Read(string path)
    {
        var options = new LogOptions(new PolicyInput { Timezone = "UTC" }, Memory, TimeProvider.System)
        {
            Remembers = true,
            ReplaysFail2ban = true,
        };
        var taker = new CensusTaker([Memory], options.Grouping, needsTimes: _ => true);
        new LogReader(options, taker) { Opened = taker.Open }.Read(LogInput.Find([path], () => Stream.Null));
        return taker.Finish();
    }

    private static Chart Draw(List<Outcome> grid, Outcome stock, Outcome limen, Outcome strict)
    {
        var all = grid.Concat([stock, limen, strict]).Select(one => one.Point).ToList();
        var model = Plots.Model(
            Plots.Log("Minutes waited in 1,000 simulated sessions", all.Min(point => point.X) / 2, 2 * all.Max(point => point.X)),
            Plots.Log("Guesses that reach the server", 0.8 * all.Min(point => point.Y), 1.2 * all.Max(point => point.Y)),
            Plots.Marks("fail2ban, tuned", grid.Select(one => one.Point), Plots.Grey, MarkerType.Circle, 1.6),
            Plots.Marks("fail2ban, default", [stock.Point], Plots.Orange, MarkerType.Square, 5),
            Plots.Marks("Limen", [limen.Point], Plots.Blue, MarkerType.Circle, 6),
            Plots.Marks("Limen, stubborn users", [limen.StubbornPoint], Plots.Blue, MarkerType.Triangle, 6),
            Plots.Marks("Limen, strict", [strict.Point], Plots.Blue, MarkerType.Circle, 5, isHollow: true));
        return Chart.Draw("logins", "Guesses that reach the server against time lost; lower left is better", "", model, 380, 560);
    }

    private sealed record Outcome(string Name, double[] LandedInEach, TimeLost Users)
    {
        public double Landed => LandedInEach.Sum();

        public double MinutesWaited => Users.Minutes;

        public DataPoint Point => new(MinutesWaited, Landed);

        public DataPoint StubbornPoint => new(Users.StubbornMinutes, Landed);
    }
}
