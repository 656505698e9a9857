using System.CommandLine;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Enforcing.Control;

namespace Limen.Cli.Commands;

internal sealed class StatusCommand : ServiceCommand
{
    private const string Summary = "Show whether the services work, and who is banned. It exits with 1 on any problem.";

    private readonly Option<bool> all = Flag.Switch("--all", "List every ban, and not only the latest.");

    public StatusCommand(Terminal terminal)
        : base(terminal, "status", Summary, "sudo limen status") => Add(all);

    protected override int Run(ParseResult parsed)
    {
        var host = Services(parsed);
        var listed = WantsJson(parsed) || parsed.GetValue(all) ? int.MaxValue : StatusScreen.BansShown(host.All.Count);
        var each = host.All.Select(service => JailedBansOf(service).Correct(service.Status(listed))).ToList();
        var status = HostAnswers.Of(each, host.ProblemsBeside(each));
        var isAnyRunning = each.Exists(one => one.Running);
        var jailed = host.All.Where(HasJail).Select(service => service.Name!.Short).ToList();
        if (isAnyRunning || WantsJson(parsed))
        {
            var screen = new StatusScreen(Terminal, Pick(parsed), jailed);
            Answer(parsed, status, MessageJson.Default.ServiceStatus, _ => screen.Show(status));
        }

        foreach (var problem in isAnyRunning ? [] : status.Problems)
            Terminal.Fail(problem);
        return status.Problems.Count == 0 ? 0 : 1;
    }
}
