using System.Text;
using System.Text.Json;
using Limen.Cli;

namespace Limen.Tests;

internal sealed record Result(int Status, string Out, string Error)
{
    public JsonElement Json => JsonElement.Parse(Succeeded().Out);

    public string[] OutLines => Succeeded().Out.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    public override string ToString() => Out + Error;

    public Result Succeeded()
    {
        Assert.True(Status == 0, $"exit status {Status}: {Error}");
        return this;
    }

    /// <summary>Asserts a wrong call whose message has each of these words, and no result.</summary>
    public void Refused(params string[] words)
    {
        Assert.True(Status == 2, $"exit status {Status}: {Error}{Out}");
        Assert.Equal("", Out);
        Assert.All(words, word => Assert.Contains(word, Error, StringComparison.Ordinal));
    }
}

/// <summary>Runs the tool inside the test's process, which is quick. <see cref="Child"/> runs the real binary.</summary>
internal static class Tool
{
    /// <summary>The first text is split at spaces; the others are single arguments.</summary>
    public static Result Run(string command, params string[] more) => Pipe([], command, more);

    public static Result Pipe(byte[] input, string command, params string[] more) => With(name => name == "LIMEN_KEY" ? Policies.KeyText : null, input, command, more);

    public static Result With(Func<string, string?> variables, byte[] input, string command, params string[] more)
    {
        using var output = new MemoryStream();
        using var error = new StringWriter();
        var terminal = new Terminal(output, error, () => new MemoryStream(input), variables, TimeProvider.System);
        var status = App.Run([.. command.Split(' ', StringSplitOptions.RemoveEmptyEntries), .. more], terminal);
        return new(status, Encoding.UTF8.GetString(output.ToArray()), error.ToString());
    }

    /// <summary>Follows a dotted path.</summary>
    public static JsonElement At(this JsonElement json, string path) => path.Split('.').Aggregate(json, (parent, name) => parent.GetProperty(name));

    public static double Number(this JsonElement json, string path) => json.At(path).GetDouble();

    public static string? Text(this JsonElement json, string path) => json.At(path).GetString();
}
