using System.CommandLine;
using Limen.Logs.Values;

namespace Limen.Cli.Options;

/// <summary><c>--policy FILE</c>, which is required.</summary>
internal sealed class PolicyFlag
{
    private const string Remedy = "Make a policy with `limen plan LOG --out FILE`.";

    private readonly Option<string> file = Flag.Text(
        "--policy",
        "FILE",
        "The policy, from `limen plan --out`. Required.");

    public PolicyFlag(Command command) => command.Add(file);

    public string Path(ParseResult parsed) =>
        parsed.GetValue(file) ?? throw new InputException($"--policy FILE is required. {Remedy}");

    public Policy Load(ParseResult parsed) => InputException.Load(Path(parsed), Policy.Load, Remedy);
}
