using System.CommandLine;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Enforcing.Control;

namespace Limen.Cli.Commands;

internal sealed class StatusCommand(Terminal terminal)
    : ServiceCommand(terminal, "status", "Show whether the service works, and who is banned.", "sudo limen status")
{
    protected override int Run(ParseResult parsed)
    {
        var service = Service(parsed);
        try
        {
            var listed = WantsJson(parsed) ? int.MaxValue : ServiceScreen.RowsShown;
            var status = service.Ask(new Request(Verb.Status, MostBansListed: listed)).Status!;
            status = JailedBansOf(service).Correct(status);
            Answer(parsed, status, MessageJson.Default.ServiceStatus, screen =>
                screen.ShowStatus(
                    service.ToString(),
                    status,
                    HasJail(service),
                    isOfProtect: service.Name is not null && !HasJail(service)));
            return status.FirewallFault is null ? 0 : 1;
        }
        catch (NotRunningException)
        {
            Answer(parsed, new ServiceStatus(), MessageJson.Default.ServiceStatus, _ => { });
            throw;
        }
    }
}
