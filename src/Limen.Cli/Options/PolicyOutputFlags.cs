using System.CommandLine;
using Limen.Analysis.Planning;
using Limen.Cli.Host;
using Limen.Cli.Output;
using Limen.Enforcing.Host;
using Limen.Logs.Events;
using Limen.Logs.Inputs;
using Limen.Logs.Values;
using Limen.Reports.Pages;
using Limen.Reports.Wording;

namespace Limen.Cli.Options;

/// <summary>The files that <c>plan</c> and <c>tune</c> write: the policy, the report and its charts.</summary>
internal sealed class PolicyOutputFlags
{
    private readonly Option<string> output = Flag.Text("--out", "FILE", "Write the policy, for `limen classify`.");
    private readonly Option<string> name = Flag.Text("--name", "NAME", "The policy's name. Default: default.");
    private readonly ReportFlags report;

    public PolicyOutputFlags(Command command, string[] arguments)
    {
        command.Add(output);
        command.Add(name);
        report = new ReportFlags(command, arguments);
    }

    public string? PolicyPath(ParseResult parsed) => parsed.GetValue(output);

    /// <summary>
    /// Finds the inputs, and fails now if the outputs cannot be written, and not after the logs are read.
    /// </summary>
    public List<LogInput> CheckedInputs(ParseResult parsed, string[] paths, LogFlags logs, Terminal terminal)
    {
        var inputs = LogInput.Find(paths, terminal.OpenInput);
        if (Policy.NameFault(NameOf(parsed)) is { } fault)
            throw new InputException($"--name: {fault}");

        string[] inputFiles = [.. inputs.Select(input => input.Name), .. logs.ListFiles(parsed)];
        OutputFiles.Check(PolicyPath(parsed), output.Name, inputFiles);
        report.Check(parsed, [.. inputFiles, PolicyPath(parsed)]);
        return inputs;
    }

    public Provenance ProvenanceOf(
        ParseResult parsed,
        IReadOnlyList<LogInput> inputs,
        IReadOnlyList<string> whatWasRead) =>
        new(
            NameOf(parsed),
            inputs[0].Name + (inputs.Count > 1 ? $" and {Figures.Count(inputs.Count - 1)} more" : ""),
            whatWasRead);

    /// <summary>Writes all the files that were asked for, or none. A histogram has no read.</summary>
    public void Save(
        ParseResult parsed,
        FittedPolicy fitted,
        LogOptions options,
        ReadResult? read,
        Func<Page> buildPage,
        string? currentRule = null)
    {
        Save(parsed, BuildPolicy, buildPage);

        Policy BuildPolicy()
        {
            var window = TimeSpan.FromSeconds(fitted.WindowSeconds);
            return new Policy(fitted.Fit.Thresholds, window, fitted.Fit.Game.Response, NameOf(parsed))
            {
                Input = read?.Resolved ?? options.Input,
                Tuning = TuningNotes.Write(fitted, read?.Layout, currentRule),
            };
        }
    }

    public void Save(ParseResult parsed, Func<Policy> buildPolicy, Func<Page> buildPage)
    {
        using var files = new OutputFiles();
        if (PolicyPath(parsed) is { } path)
            files.Stage(path, buildPolicy().ToJson());
        report.Stage(parsed, files, buildPage);
        files.Commit();
    }

    public string NameOf(ParseResult parsed) => parsed.GetValue(name) ?? Policy.DefaultName;
}
