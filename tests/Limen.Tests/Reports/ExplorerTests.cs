using System.Globalization;
using System.Text.Json;
using PuppeteerSharp;

namespace Limen.Tests;

/// <summary>A sweep's page, moved from the keyboard in Chromium and held to <c>solve</c>.</summary>
public class ExplorerTests(Chromium browser) : Scratch, IClassFixture<Chromium>
{
    private const string Game = "--slots 7 --binomial 0.1 --false-alarm-cost 10";
    private const string Grid = "--vary spy-prior=0.05:0.95:0.05 --vary detection-cost=20:1:-1";

    private string PageFile => PathOf("page.html");

    [Theory]
    [InlineData(1280)]
    [InlineData(360)]
    public async Task The_sliders_lead_to_the_strategies_that_solve_gives(int width)
    {
        Tool.Run($"sweep {Game} {Grid} --report", PageFile).Succeeded();
        await using var page = await Open(width);

        // From the middle of each range to the paper's second figure, and on to its third.
        await Press(page, "Tab", "End", "ArrowLeft", "ArrowLeft", "ArrowLeft");
        await AssertShows(page, $"{Game} --spy-prior 0.8 --detection-cost 10", "type II");
        await Press(page, "Tab", "ArrowLeft", "ArrowLeft", "ArrowLeft");
        await AssertShows(page, $"{Game} --spy-prior 0.8 --detection-cost 7", "not unique");
        Assert.Equal(["0.8", "7"], await Texts(page, "output"));
    }

    [Fact]
    public async Task The_ring_is_on_the_maps_mark_for_this_game()
    {
        const string NearestMark = """
            (() => {
              const centre = shape => (box => [box.x + box.width / 2, box.y + box.height / 2])(shape.getBBox());
              const [x, y] = centre(document.getElementById('ring'));
              return [...document.querySelectorAll('#map g[clip-path] :is(rect, ellipse, polygon)')]
                .filter(mark => Math.hypot(centre(mark)[0] - x, centre(mark)[1] - y) < 2).map(mark => mark.tagName).join();
            })()
            """;
        Tool.Run($"sweep {Game} {Grid} --report", PageFile).Succeeded();
        await using var page = await Open(1280);
        await Press(page, "Tab", "Home");
        Assert.Equal(("rect", true), (await page.EvaluateExpressionAsync<string>(NearestMark), (await Texts(page, "#summary"))[0].Contains("type I,")));
        await Press(page, "End");
        Assert.Equal(("ellipse", true), (await page.EvaluateExpressionAsync<string>(NearestMark), (await Texts(page, "#summary"))[0].Contains("type II,")));
    }

    [Fact]
    public async Task A_grid_that_is_too_large_is_thinned_and_says_so_and_keeps_its_ends()
    {
        var run = Tool.Run($"sweep {Game} --vary spy-prior=0.01:0.99:0.01 --vary detection-cost=1:100:1 --report", PageFile);
        Assert.Contains("too large for one page", run.Succeeded().Error);
        Assert.InRange(new FileInfo(PageFile).Length, 500_000, 1_000_000);

        await using var page = await Open(1280);
        Assert.Contains("of the 9,900", (await Texts(page, ".warning"))[0]);
        await Press(page, "Tab", "Home", "Tab", "End");
        await AssertShows(page, $"{Game} --spy-prior 0.01 --detection-cost 100", "type I");
    }

    [Fact]
    public async Task A_tables_rows_are_moved_too_and_their_names_stay_text()
    {
        const string Hostile = "</script><img src=x onerror=alert(1)>";
        var table = WriteLines("table.csv", "name,weight,gain", "quiet,9,1", $"{Hostile},1,5");
        Tool.Run("sweep --false-alarm-cost 1 --spy-prior 0.2 --vary detection-cost=8,2,20 --report", PageFile, "--table", table).Succeeded();
        await using var page = await Open(360);
        await Press(page, "Tab", "End");

        var solved = Tool.Run("solve --false-alarm-cost 1 --spy-prior 0.2 --detection-cost 20 --json --table", table).Json;
        AssertClose([.. solved.At("rows").EnumerateArray().Select(row => row.Number("flag"))], await Bars(page, "defender"));
        Assert.Contains($"2: {Hostile}", await Texts(page, "#numbers td"));
        Assert.Empty(await Texts(page, "img"));
    }

    private static async Task Press(IPage page, params string[] keys)
    {
        foreach (var key in keys)
            await page.Keyboard.PressAsync(key);
    }

    private static Task<string[]> Texts(IPage page, string selector) =>
        page.EvaluateFunctionAsync<string[]>("selector => [...document.querySelectorAll(selector)].map(node => node.textContent)", selector);

    /// <summary>What each bar's tooltip says, after checking that its height is in proportion.</summary>
    private static async Task<double[]> Bars(IPage page, string player)
    {
        var said = Array.ConvertAll(await Texts(page, $"#{player} rect"), tip => double.Parse(tip.Split(": ")[^1], CultureInfo.InvariantCulture));
        var pixels = await page.EvaluateExpressionAsync<double[]>($"[...document.querySelectorAll('#{player} rect')].map(bar => bar.getBBox().height)");
        Assert.All(said.Zip(pixels), bar => Assert.Equal(bar.First / said.Max() * pixels.Max(), bar.Second, tolerance: 1));
        return said;
    }

    private static async Task AssertShows(IPage page, string game, string summary)
    {
        var solved = Tool.Run($"solve {game} --json").Json;
        AssertClose(Dense(solved.At("defender"), "threshold", 9), await Bars(page, "defender"));
        AssertClose(Dense(solved.At("spy"), "hits", 8), await Bars(page, "spy"));
        AssertClose([solved.Number("spyGain")], [double.Parse((await Texts(page, "#outcome td"))[1], CultureInfo.InvariantCulture)]);
        Assert.Contains(summary, (await Texts(page, "#summary"))[0]);
    }

    private static double[] Dense(JsonElement strategy, string name, int length)
    {
        var chances = new double[length];
        foreach (var one in strategy.EnumerateArray())
            chances[(int)one.Number(name)] = one.Number("probability");
        return chances;
    }

    private static void AssertClose(double[] expected, double[] shown) =>
        Assert.Equal(expected, shown, (one, other) => Math.Abs(one - other) <= 1e-4 * Math.Abs(one));

    private async Task<IPage> Open(int width)
    {
        var page = await browser.NewPageAsync();
        await page.SetOfflineModeAsync(true);
        await page.SetViewportAsync(new() { Width = width, Height = 800 });
        await page.GoToAsync(new Uri(PageFile).AbsoluteUri);
        return page;
    }
}
