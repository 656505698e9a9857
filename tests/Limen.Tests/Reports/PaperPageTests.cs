using System.Net;
using Limen.Analysis.Research;

namespace Limen.Tests;

/// <summary>What <c>solve</c>, <c>sweep</c> and <c>simulate</c> show to a reader of the paper.</summary>
public class PaperPageTests : Scratch
{
    private const string Figure1 = "--slots 7 --binomial 0.1 --detection-cost 15 --false-alarm-cost 23 --spy-prior 0.2";
    private const string Figure3 = "--slots 7 --binomial 0.1 --detection-cost 7 --false-alarm-cost 10 --spy-prior 0.8";
    private const string Figure4 = "--slots 50 --binomial 0.4 --detection-cost 142 --false-alarm-cost 142 --spy-prior 0.3";
    private const string Grid = "sweep --slots 7 --binomial 0.1 --false-alarm-cost 10 --vary spy-prior=0.05:0.95:0.05 --vary detection-cost=1:20:1";

    private static Equilibrium<double> FourthEquilibrium =>
        new Game(Background.Binomial(50, 0.4m), hitCost: 1, detectionCost: 142).Solve(Objective.FromCosts(142, 0.3m));

    private static string Forensics => Places.InRoot("samples/tables/forensics.csv");

    [Theory]
    [InlineData("not unique")]
    [InlineData("Extreme 2: the spy")]
    [InlineData("4782969/28000000")]
    [InlineData("← best")]
    public void The_third_figures_page_has_what_its_screen_has(string fact)
    {
        var screen = Tool.Run($"solve {Figure3} --exact --all --candidates --report", PathOf("page.html")).Succeeded().Out;
        Assert.Contains(fact, screen);
        Assert.Contains(fact, PageText());
    }

    [Fact]
    public void The_third_figures_caption_gives_the_weight_on_every_slot()
    {
        var spy = Tool.Run($"solve {Figure3} --json --report", PathOf("page.html")).Json.At("spy");
        Assert.Contains($"It takes every slot with probability {spy.EnumerateArray().Last().Number("probability"):0.####}", PageText());
    }

    [Fact]
    public void A_small_game_has_a_row_for_each_threshold_and_each_count()
    {
        var firstWords = Tool.Run($"solve {Figure1}").OutLines.Select(line => line.Trim().Split(' ')[0]);
        Assert.Equal("012345678" + "01234567", string.Concat(firstWords.Where(word => word.Length == 1)));
    }

    [Fact]
    public void The_fourth_figures_spy_has_a_row_for_each_count_that_matters()
    {
        var spy = Tool.Run($"solve {Figure4}").Succeeded().Out.Split("\nSpy\n")[1];
        Assert.All(Enumerable.Range(22, 9), hits => Assert.Matches($@"\n +{hits} +0\.\d+ ", spy));
    }

    [Fact]
    public void On_a_pipe_a_sweep_is_a_table() => Assert.Equal(381, Tool.Run(Grid).OutLines.Length);

    [Fact]
    public void On_a_terminal_a_sweep_is_a_summary()
    {
        var rows = Tool.Run(Grid).OutLines;
        var command = $"{string.Join(' ', Child.LimenCommand)} {Grid} 2> /dev/null";
        var screen = Child.Script($"TERM=dumb {Places.Program("script")} -qec '{command}' /dev/null", Folder).OutLines;
        Assert.InRange(screen.Length, 5, 24);
        Assert.Contains($"type II in {rows.Count(row => row.Contains(",II,"))}", string.Join(' ', screen.Select(line => line.Trim())));
    }

    [Theory]
    [InlineData("--ordered --false-alarm-cost 10", "spy-prior", "0.1")]
    [InlineData("--spy-prior 0.1", "false-alarm-cost", "3")]
    [InlineData("--ordered", "false-alarm-rate", "1/200")]
    public void A_swept_table_is_what_solve_gives(string flags, string varied, string value)
    {
        var swept = Tool.Run($"sweep {flags} --vary {varied}=0.5,{value} --exact --json --table", Forensics).Json[1];
        var solved = Tool.Run($"solve {flags} --{varied} {value} --exact --json --table", Forensics).Json;
        Assert.All(["falseAlarmWeight", "spyGain", "falseAlarmRate", "defendability"], name => Assert.Equal(solved.Text(name), swept.Text(name)));
    }

    [Fact]
    public void A_table_on_standard_input_is_read_once_for_every_loss()
    {
        var table = "name,weight,gain\nquiet,9,1\nloud,1,5\n"u8.ToArray();
        var rows = Tool.Pipe(table, "sweep --table - --false-alarm-rate 5% --vary detection-cost=2,4 --exact").OutLines;

        // Half of the loud row is flagged, which takes half a loss off its gain.
        Assert.Equal(["detectionCost,falseAlarmWeight,spyGain,falseAlarmRate,detectionRate,defendability", "2,20,4,1/20,1/2,-5", "4,40,3,1/20,1/2,-5"], rows);
    }

    [Theory]
    [InlineData("slots=1:3:1", "--slots does not apply")]
    [InlineData("detection-cost=1:3:1", "has a loss column")]
    public void What_a_table_fixes_cannot_be_varied(string varied, string cause) =>
        Tool.Run($"sweep --false-alarm-rate 1% --vary {varied} --table", Forensics).Refused(cause);

    [Fact]
    public void The_probing_spy_learns_a_fixed_threshold()
    {
        var run = Probing.Play(FourthEquilibrium, fixedThreshold: 30, new Random(1)).AgainstFixed;
        Assert.InRange(run.RoundsToLearn!.Value, 5, 6);
        Assert.All(run.Rounds[6..], round => Assert.Equal(new ProbingRound(30, 29, 29), round));
    }

    [Fact]
    public void The_probing_spy_gains_no_more_than_the_games_value_against_a_random_one()
    {
        var run = Probing.Play(FourthEquilibrium, fixedThreshold: 30, new Random(1)).AgainstRandom;
        Assert.InRange(run.Rounds.Average(round => round.Gain), 0, FourthEquilibrium.SpyGain + 2);
    }

    [Fact]
    public void A_simulations_page_uses_the_given_threshold_and_changes_no_result()
    {
        const string Call = $"simulate {Figure4} --spy probe --defender 30";
        Assert.Equal(Tool.Run(Call).Out, Tool.Run($"{Call} --report", PathOf("page.html")).Succeeded().Out);
        Assert.Contains("From then on it makes 29 hits, and is never flagged.", PageText());
    }

    private string PageText() => WebUtility.HtmlDecode(File.ReadAllText(PathOf("page.html")));
}
