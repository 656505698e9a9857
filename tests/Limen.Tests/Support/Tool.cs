using System.Text;
using System.Text.Json;
using Limen.Cli.Commands;
using Limen.Cli.Host;
using Limen.Enforcing.Host;
using Microsoft.Extensions.Time.Testing;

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

/// <summary>
/// Runs the tool inside the test's process, which is quick. <see cref="Child"/> runs the real binary.
/// </summary>
internal static class Tool
{
    /// <summary>The first text is split at spaces; the others are single arguments.</summary>
    public static Result Run(string command, params string[] more) => Pipe([], command, more);

    /// <summary>For what could work here and fail once it is trimmed and compiled.</summary>
    public static Result RunNativeIfBuilt(params string[] arguments) =>
        Child.HasNativeLimen ? Child.Run([.. Child.LimenCommand, .. arguments]) : Run("", arguments);

    public static Result Pipe(byte[] input, string command, params string[] more) =>
        Invoke(KeyOnly, TimeProvider.System, input, command, more);

    public static Result At(DateTimeOffset now, string command, params string[] more) =>
        Invoke(KeyOnly, new FakeTimeProvider(now), [], command, more);

    public static Result With(Func<string, string?> variables, byte[] input, string command, params string[] more) =>
        Invoke(variables, TimeProvider.System, input, command, more);

    /// <summary>On a machine that is a folder, with someone at the terminal who types the answer.</summary>
    public static Result On(Machine machine, string command, string? answer = null) =>
        Invoke(KeyOnly, TimeProvider.System, Encoding.UTF8.GetBytes(answer ?? ""), command, [], machine);

    /// <summary>Follows a dotted path.</summary>
    public static JsonElement At(this JsonElement json, string path) =>
        path.Split('.').Aggregate(json, (parent, name) => parent.GetProperty(name));

    public static double Number(this JsonElement json, string path) => json.At(path).GetDouble();

    public static string? Text(this JsonElement json, string path) => json.At(path).GetString();

    private static string? KeyOnly(string name) => name == "LIMEN_KEY" ? Policies.KeyText : null;

    private static Result Invoke(
        Func<string, string?> variables,
        TimeProvider clock,
        byte[] input,
        string command,
        string[] more,
        Machine? machine = null)
    {
        using var output = new MemoryStream();
        using var error = new StringWriter();
        var terminal = new Terminal(output, error, () => new MemoryStream(input), variables, clock)
        {
            Machine = machine ?? Machine.None,
            InputIsTerminal = machine is not null && input.Length > 0,
        };
        var status = App.Run([.. command.Split(' ', StringSplitOptions.RemoveEmptyEntries), .. more], terminal);
        return new(status, Encoding.UTF8.GetString(output.ToArray()), error.ToString());
    }
}
