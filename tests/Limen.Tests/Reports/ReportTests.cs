using System.Xml.Linq;

namespace Limen.Tests;

public class ReportTests(Chromium browser) : Scratch, IClassFixture<Chromium>
{
    private const string Hostile = "<img src=x onerror=alert(1)>&\"'";
    private const string Costs = "--binomial 0.4 --false-alarm-cost 142";

    public static TheoryData<string, int> Reports =>
        new()
        {
            { "plan samples/access.log.gz", 3 },
            { "plan samples/auth.log.gz", 3 },
            { "report samples/spy.log.gz", 13 },
            { "plan samples/auth.log.gz --remember 30d", 1 },
            { "tune samples/access.log.gz", 5 },
            { "tune samples/auth.log.gz --response alert --current-threshold 5", 5 },
            { "tune samples/access.log.gz --hit status=999", 5 },
            { $"solve {Costs} --spy-prior 0.3 --detection-cost 15 --slots 7 --exact", 3 },
            { $"solve {Costs} --spy-prior 0.3 --detection-cost 2e7 --slots 1e6", 3 },
            { $"solve {Costs} --spy-prior 1 --detection-cost 142 --slots 1e6 --response block", 3 },
            { "solve --table samples/tables/two-features.csv --false-alarm-rate 5% --exact", 2 },
            { $"sweep {Costs} --detection-cost 15 --slots 7 --vary spy-prior=0.0001:1:0.0001", 3 },
            { "sweep --table samples/tables/forensics.csv --ordered --false-alarm-cost 10 --vary spy-prior=0.1:0.9:0.1", 3 },
            { $"simulate {Costs} --spy-prior 0.3 --detection-cost 142 --slots 50", 3 },
            { "solve --slots 7 --binomial 0.1 --detection-cost 7 --false-alarm-cost 10 --spy-prior 0.8 --exact --all --candidates", 5 },
            { $"sweep {Costs} --slots 7 --vary spy-prior=0.01:1:0.01 --vary detection-cost=1:100:1", 3 },
        };

    [Theory]
    [MemberData(nameof(Reports))]
    public async Task In_Chromium_every_chart_is_drawn_with_no_error_and_no_request(string command, int charts)
    {
        Places.Program("chromium");
        var path = PathOf("report.html");
        var words = command.Split(' ').Select(word => word.StartsWith("samples/", StringComparison.Ordinal) ? Places.InRoot(word) : word);
        string[] naming = command[0] is 'p' or 't' ? ["--name", Hostile] : [];
        Tool.RunNativeIfBuilt([.. words, "--report", path, .. naming]).Succeeded();
        Assert.InRange(new FileInfo(path).Length, 1, 1_000_000);

        await using var page = await browser.NewPageAsync();
        var complaints = new List<string>();
        var requests = new List<string>();
        page.Console += (_, heard) => complaints.Add(heard.Message.Text);
        page.PageError += (_, heard) => complaints.Add(heard.Message);
        page.Request += (_, heard) => requests.Add(heard.Request.Url);
        await page.SetViewportAsync(new() { Width = 360, Height = 740 });
        await page.GoToAsync(new Uri(path).AbsoluteUri);

        Assert.Empty(complaints);
        Assert.Equal([new Uri(path).AbsoluteUri], requests);
        Assert.Equal(
            charts,
            await page.EvaluateExpressionAsync<int>(
                """
                [...document.querySelectorAll('main > figure svg')].filter(svg =>
                  svg.getBoundingClientRect().height > 100 && svg.querySelectorAll('text').length >= 5
                  && [...svg.querySelectorAll('g[clip-path] > *')].some(mark => /rgb\(11,98,164\)/.test(mark.outerHTML) && mark.getBBox().width > 0)).length
                """));
        Assert.True(await page.EvaluateExpressionAsync<bool>("document.documentElement.scrollWidth <= 360 && !document.querySelector('img')"));
        Assert.Equal(command.StartsWith("sweep", StringComparison.Ordinal), await page.EvaluateExpressionAsync<bool>("document.scripts.length > 0"));
        Assert.True(
            await page.EvaluateExpressionAsync<bool>(
                "(ids => new Set(ids).size == ids.length)([...document.querySelectorAll('[id]')].map(node => node.id))")
        );
        if (command[0] == 'p')
        {
            Assert.True(
                await page.EvaluateExpressionAsync<bool>(
                    "[...document.querySelectorAll('svg text')].every(text => parseFloat(getComputedStyle(text).fontSize) * text.ownerSVGElement.getScreenCTM().a >= 12)"));
        }

        Assert.Equal(
            command[0] is 'p' or 't',
            (await page.EvaluateExpressionAsync<string>("document.querySelector('h1').textContent")).Contains(
                Hostile,
                StringComparison.Ordinal));
    }

    [Fact]
    public void Charts_are_sound_SVG_for_any_small_game()
    {
        var random = new Random(1);
        foreach (var game in RandomGame
                .Many(seed: 12, count: 40, Response.Alert)
                .Concat(RandomGame.Many(seed: 13, count: 40, Response.Block)))
        {
            var flags =
                $"--response {game.Response.Name()} --detection-cost {game.DetectionCost} --false-alarm-rate {random.Next(11)}/10 --charts {Folder} --histogram";
            var histogram = WriteLines("background.csv", game.Weights.Select((weight, hits) => $"{hits},{weight}"));
            Tool.Run($"solve {flags}", histogram).Succeeded();
            Tool.Run($"tune {flags}", histogram).Succeeded();
            var charts = Directory.GetFiles(Folder, "*.svg").Select(File.ReadAllText).ToList();
            Assert.Equal(6, charts.Count);
            Assert.All(charts, svg => Assert.NotNull(XDocument.Parse(svg).Root!.Attribute("viewBox")));
            Assert.All(charts, svg => Assert.DoesNotMatch("NaN|Infinity|xception", svg));
        }
    }

    [Fact]
    public void The_pages_command_reproduces_it_even_with_an_awkward_file_name()
    {
        File.Copy(Places.InRoot("samples/access.log.gz"), PathOf($"a b'$(c){Hostile}.gz"));
        Child.Script("limen tune ./*.gz --hit 'path~^/(a|d)' --report report.html", Folder).Succeeded();
        var first = File.ReadAllText(PathOf("report.html"));
        File.Delete(PathOf("report.html"));
        Child.Script(System.Net.WebUtility.HtmlDecode(first.Split("<pre>")[1].Split("</pre>")[0]), Folder).Succeeded();
        Assert.Equal(first, File.ReadAllText(PathOf("report.html")));
        Assert.DoesNotContain("<img", first, StringComparison.Ordinal);
    }
}
