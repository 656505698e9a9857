using System.CommandLine;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Enforcing.Control;
using Limen.Enforcing.Setup;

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
        var each = host.All.Select(service => StatusOf(service, listed)).ToList();
        string?[] ofHost = [.. host.ProblemsBeside(each), ServiceProgram.ShadowOn(Terminal.Machine)];
        var status = HostAnswers.Of(each, ofHost.OfType<string>());
        var isAnyRunning = each.Exists(one => one.Running);
        var jailed = host.All.Where(HasJail).Select(service => service.Name!.Short).ToList();
        if (isAnyRunning || WantsJson(parsed))
        {
            var screen = new StatusScreen(Terminal, Pick(parsed), jailed);
            Answer(parsed, status, MessageJson.Default.ServiceStatus, _ => screen.Show(status));
        }

        if (!isAnyRunning)
        {
            foreach (var problem in status.Problems)
                Terminal.Fail(problem);
        }
        return status.Problems.Count == 0 ? 0 : 1;
    }

    private ServiceStatus StatusOf(RunningService service, int mostBans)
    {
        var status = service.Status(mostBans);
        if (!status.Running || !HasJail(service))
            return status;
        var problem = new Fail2banHost(Terminal.Machine).ProblemOf(service.Name!);
        status = JailedBansOf(service).Correct(status);
        return problem is null ? status : status with { Problems = [.. status.Problems.Union([problem])] };
    }
}
