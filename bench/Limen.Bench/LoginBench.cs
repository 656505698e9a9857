using Limen.Analysis.Counts;
using Limen.Analysis.Logins;
using Limen.Analysis.Replaying;
using Limen.Logs.Counting;
using Limen.Logs.Events;
using Limen.Logs.Inputs;
using Limen.Reports.Charts;
using Limen.Reports.Wording;
using OxyPlot;
using static Limen.Bench.Harness;

namespace Limen.Bench;

/// <summary>
/// Guesses that land on the public SSH logs, against sessions of simulated users that meet a ban: for Limen, and for
/// fail2ban over a grid of its settings. It redraws docs/figures/logins.svg.
/// </summary>
internal static class LoginBench
{
    private const long Memory = 30 * Windows.Day;

    private static readonly string[] Logs = ["rootly", "secrepo", "umm", "elastic"];

    public static void Run()
    {
        var paths = Array.ConvertAll(Logs, name => $"../shared/logs/sshd-{name}.log.gz");
        if (!paths.All(File.Exists))
        {
            Row("The public logs are not in ../shared/logs", "", "", null, "", true);
            return;
        }

        var censuses = Array.ConvertAll(paths, Read);
        var logs = Array.ConvertAll(censuses, census => new LoginLog(census));
        var users = new LoginLog(Read(Written("simulated-users.log", SimulatedUsers.Lines(seed: 5))));

        var stock = UnderFail2ban(new TunedFail2ban(Fail2banRule.Stock, Growth: 1, IsAggressive: false));
        var grid = Grid().AsParallel().AsOrdered().Select(UnderFail2ban).ToList();
        var limen = UnderLimen("Limen", BaitChoice.Usual, new PlanSettings());
        var noBait = UnderLimen("Limen, --no-bait", BaitChoice.Usual with { IsWanted = false }, new PlanSettings());
        var notRandom = UnderLimen("Limen, fixed limit", BaitChoice.Usual, new PlanSettings(), isFixed: true);
        var noMoreLockouts = grid.Where(one => one.Refused <= limen.Refused).MinBy(one => one.Landed)!;
        var strictest = grid.MinBy(one => (one.Landed, one.Refused))!;
        foreach (var one in new[] { limen, noBait, notRandom, stock, noMoreLockouts, strictest })
        {
            var each = string.Join(" + ", one.LandedInEach.Select(landed => $"{landed:#,0}"));
            var sessions = $"{one.Refused:0.00%} of sessions meet a ban";
            Row(one.Name, $"{each} = {one.Landed:#,0} land", sessions, one.Landed / limen.Landed, "", true);
        }

        var better = grid.Count(one => one.Landed <= limen.Landed && one.Refused <= limen.Refused);
        Row($"Of {grid.Count} settings, those as good in both", $"{better}", "", null, "0", better == 0);
        File.WriteAllText("docs/figures/logins.svg", Draw(grid, stock, limen, noBait).Svg);

        Outcome UnderFail2ban(TunedFail2ban tuned)
        {
            var growth = tuned.Growth > 1 ? $", growing {tuned.Growth}-fold" : "";
            var name = $"{Terms.Rule(tuned.Rule)}{growth}{(tuned.IsAggressive ? ", aggressive" : "")}";
            return new Outcome(name, [.. logs.Select(log => Under(log).Landed)], RefusedShare(Under(users)));

            LoginTotals Under(LoginLog log) =>
                LoginReplay.Under(log, timeline => tuned.Replay(timeline.Attempts, timeline.Decisions));
        }

        // The users meet the policy of the first log, whose bait has both root and admin.
        Outcome UnderLimen(string name, BaitChoice bait, PlanSettings settings, bool isFixed = false)
        {
            var plans = Array.ConvertAll(censuses, census => RememberingPlan.Of(census, true, settings, bait, current: null));
            var landed = plans.Select(plan => LoginReplay.Under(plan.Log, PolicyOf(plan), plan.Bait).Landed);
            return new Outcome(name, [.. landed], RefusedShare(LoginReplay.Under(users, PolicyOf(plans[0]))));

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

    private static double RefusedShare(LoginTotals totals) => totals.Refused / totals.Logins;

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

    private static Chart Draw(List<Outcome> grid, Outcome stock, Outcome limen, Outcome noBait)
    {
        var all = grid.Concat([stock, limen, noBait]).Select(one => one.Point).ToList();
        var model = Plots.Model(
            Plots.Log("Simulated sessions that meet a ban (%)", all.Min(point => point.X) / 1.3, 130),
            Plots.Log("Guesses that land", 0.8 * all.Min(point => point.Y), 1.2 * all.Max(point => point.Y)),
            Plots.Marks("fail2ban, tuned", grid.Select(one => one.Point), Plots.Grey, MarkerType.Circle, 1.6),
            Plots.Marks("fail2ban, default", [stock.Point], Plots.Orange, MarkerType.Square, 5),
            Plots.Marks("Limen", [limen.Point], Plots.Blue, MarkerType.Circle, 6),
            Plots.Marks("Limen, no bait", [noBait.Point], Plots.Blue, MarkerType.Circle, 5, isHollow: true));
        return Chart.Draw("logins", "Guesses that land against lockouts; lower left is better", "", model, 380, 560);
    }

    private sealed record Outcome(string Name, double[] LandedInEach, double Refused)
    {
        public double Landed => LandedInEach.Sum();

        public DataPoint Point => new(100 * Refused, Landed);
    }
}
