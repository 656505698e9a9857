namespace Limen.Enforcing.Services;

internal static class ServiceWording
{
    public const string NoFail2ban =
        "fail2ban, which banned on its alerts, is not installed. Install it, or let `sudo limen protect` ban.";

    /// <summary>What a service of the host's file does, in a sentence.</summary>
    public static string Job(ServiceDefinition service)
    {
        var effect = (service.Bans, service.FromFile) switch
        {
            (_, { IsTrial: true }) => "bans nobody, as a trial",
            (Bans.ByNftables, { RunsHooks: true }) => $"closes {service.Ports} and runs its hooks for those it bans",
            (Bans.ByNftables, _) => $"closes {service.Ports} to those that it bans",
            (_, { RunsHooks: true }) => "bans through its hooks alone",
            _ => "only writes alerts",
        };
        return $"The service {service.Name} reads {service.Input}, and {effect}.";
    }
}
