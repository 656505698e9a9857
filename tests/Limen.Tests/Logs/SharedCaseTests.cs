using System.Text.Json;

namespace Limen.Tests;

/// <summary>The logs of ../shared/cases, each of a kind that was once misread.</summary>
public class SharedCaseTests
{
    [Fact]
    public void Every_case_is_right()
    {
        var cases = JsonElement.Parse(File.ReadAllText(Places.Shared("cases/cases.json"))).EnumerateArray().ToList();
        Assert.NotEmpty(cases);
        Assert.All(cases, Check);
    }

    private static void Check(JsonElement known)
    {
        string[] call = [Places.Shared($"cases/{known.Text("file")}"), .. known.At("options").EnumerateArray().Select(option => option.GetString()!)];
        if (known.TryGetProperty("bySource", out var expected))
        {
            var rows = Tool.Run("count --json --by-source --window 366d", call).Json.At("bySource").EnumerateArray().Where(row => row.Number("hits") > 0);
            Assert.Equal(
                expected.EnumerateObject().Select(source => $"{source.Name} {source.Value}").Order(),
                rows.Select(row => $"{row.Text("source")} {row.Number("hits")}").Order());
            return;
        }

        var plan = Tool.Run("plan --sparing --json", call);
        if (known.TryGetProperty("mustRefuse", out _))
            plan.Refused(known.Text("file")!);
        foreach (var figure in known.EnumerateObject().Where(entry => entry.Name is "logins" or "refused"))
            Assert.Equal(figure.Value.GetDouble(), plan.Json.Number($"replay.policy.{figure.Name}"));
    }
}
