using Limen.Analysis.Research;

namespace Limen.Tests;

public class UniquenessTests
{
    [Fact]
    public void Under_the_papers_assumptions_it_agrees_with_the_list_of_all_equilibria()
    {
        var seen = new HashSet<Player?>();
        foreach (var game in RandomGame.Many(seed: 35, count: 600, Response.Alert, hasGaps: false))
        {
            var all = game.Game.SolveAll(game.Costs);
            Player? expected = all.IsUnique ? null : all.Spy.Count > 1 ? Player.Spy : Player.Defender;
            Assert.Equal((game, expected), (game, Uniqueness.WhoHasAnotherStrategy(game.Game.SolveExactly(game.Costs), game.Costs)));
            Assert.Equal((game, expected), (game, Uniqueness.WhoHasAnotherStrategy(game.Game.Solve(game.Costs), game.Costs)));
            seen.Add(expected);
        }

        Assert.Equal(3, seen.Count);
    }

    [Fact]
    public void A_threshold_above_a_gap_may_as_well_be_one_lower()
    {
        var game = new Game(Background.FromHistogram([(0, 8), (2, 1), (3, 1)]), hitCost: 1, detectionCost: 4);
        var costs = Objective.FromCosts(falseAlarmCost: 5, spyPrior: 0.5m);
        var found = game.SolveExactly(costs);
        var moved = found.Defender.GroupBy(one => one.Value == 2 ? 1 : one.Value, one => one.Probability);
        var other = game.Score(Distribution.Of(moved.Select(group => (group.Key, RandomGame.Sum(group)))));

        Assert.True(found.Defender.ProbabilityOf(2) > 0);
        Assert.Equal((found.SpyGain, found.FalseAlarmRate), (other.SpyGain, other.FalseAlarmRate));
        Assert.Equal(Player.Defender, Uniqueness.WhoHasAnotherStrategy(found, costs));
    }

    [Theory]
    [InlineData("--slots 7 --detection-cost 15 --false-alarm-cost 23 --spy-prior 0.2", false)]
    [InlineData("--slots 7 --detection-cost 7 --false-alarm-cost 10 --spy-prior 0.8", true)]
    [InlineData("--slots 7 --detection-cost 15 --false-alarm-rate 1%", false)]
    [InlineData("--slots 1e5 --detection-cost 142.5 --false-alarm-cost 10 --spy-prior 0.8", false)]
    [InlineData("--slots 1e5 --detection-cost 142 --false-alarm-cost 10 --spy-prior 0.8", true)]
    public void The_screen_says_so_without_being_asked(string game, bool isSaid) =>
        Assert.Equal(isSaid, Tool.Run($"solve --binomial 0.1 {game}").Succeeded().Out.Contains("not unique"));
}
