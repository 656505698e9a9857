using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Events;
using Limen.Logs.Formats;
using Limen.Logs.Values;
using static Limen.Enforcing.Configuring.SettingKeys;

namespace Limen.Enforcing.Configuring;

/// <summary>Makes a service's definition from its table, the host and its plan. It changes nothing.</summary>
/// <param name="host">The host.</param>
/// <param name="planFor">Gives the policy of a service that names none, for the log that was found.</param>
internal sealed class ServiceResolver(IHost host, Func<HostSettings, ServiceSettings, ServiceInput, Policy> planFor)
{
    private readonly ServiceFinder finder = new(host);

    /// <exception cref="InputException">The service cannot run here. The message has its line.</exception>
    public ServiceDefinition Resolve(HostSettings file, ServiceSettings service)
    {
        var inputKey = service.Has(Log) ? Log : SettingKeys.Journal;
        var input = service.Checked(inputKey, () => finder.InputOf(service));
        var policy = service.Has(SettingKeys.Policy)
            ? service.Checked(SettingKeys.Policy, () => NamedPolicy(service, host.Machine))
            : service.Checked(inputKey, () => planFor(file, service, input));
        var options = service.Checked(key: null, () => OptionsOf(service, policy));
        return new ServiceDefinition(service.ServiceName, input, options, policy)
        {
            Bans = service.UsesFirewall ? Bans.ByNftables : Bans.None,
            Ports = service.Checked(Port, () => finder.PortsOf(service, options.Format)),
            Redis = service.Checked(SettingKeys.Redis, () => RedisOf(service)),
            Metrics = service.Text(SettingKeys.Metrics),
            MaxSources = service.MostSources,
            FromFile = new FromHostFile(service.Name, DigestOf(file, service, policy))
            {
                Allow = file.Allow,
                Notify = file.Notify ?? NoticeSettings.None,
                UnusualPath = file.Path.EndsWith(HostSettings.UsualPath, StringComparison.Ordinal)
                    ? null
                    : Path.GetFullPath(file.Path),
                IsTrial = service.IsOn(Trial),
                AsksSshd = ServiceFinder.AsksSshd(service, options.Format),
                RunsHooks = RunsHooks(service),
                Bait = service.Has(SettingKeys.Policy) ? null : UpkeepOf(service, options.Format, policy),
            },
        };
    }

    /// <summary>The same service under a file that differs only in its allow list and its notices.</summary>
    public static ServiceDefinition WithCommonKeys(ServiceDefinition service, HostSettings file)
    {
        var fromFile = service.FromFile! with
        {
            Allow = file.Allow,
            Notify = file.Notify ?? NoticeSettings.None,
            Digest = DigestOf(file, file.Find(service.FromFile.Name)!, service.Policy),
        };
        return service with { FromFile = fromFile };
    }

    public static Policy NamedPolicy(ServiceSettings service, Machine machine) =>
        InputException.Load(
            machine.PathOf(service.FullPath(service.Text(SettingKeys.Policy)!)),
            Limen.Policy.Load,
            "Make a policy with `limen plan LOG --out FILE`.");

    /// <summary>It starts with the digest of the settings alone, which <c>status</c> can tell without a plan.</summary>
    private static string DigestOf(HostSettings file, ServiceSettings service, Policy policy) =>
        $"{file.DigestOf(service)}-{SettingsTable.Digest(policy.ToJson())}";

    private LogOptions OptionsOf(ServiceSettings service, Policy policy)
    {
        var input = service.Over(policy.Input);
        BanChecks.RequireBannable(policy.With(input));
        return new LogOptions(input, policy.WindowSeconds, host.Clock)
        {
            Year = service.FirstYear,
            Remembers = policy.Remembers,
            AcceptsFailuresOnly = policy.Remember is { IsFailuresOnly: true },
        };
    }

    private SharedStore? RedisOf(ServiceSettings service)
    {
        if ((service.Text(SettingKeys.Redis) ?? host.Variable("LIMEN_REDIS")) is not { } connection)
            return null;
        var origin = service.Has(SettingKeys.Redis) ? "--redis" : "LIMEN_REDIS";
        return new SharedStore(connection, origin, service.RedisWait).Checked();
    }

    private bool RunsHooks(ServiceSettings service)
    {
        // Under systemd the hooks run elsewhere, and this process may not see their programs.
        var canSeePrograms = host.Variable("STATE_DIRECTORY") is null;
        foreach (var key in new[] { OnBan, OnUnban }.Where(key => canSeePrograms && service.Has(key)))
        {
            if (!host.Machine.Has(service.List(key)[0]))
                throw service.Fault(key, $"there is no program {service.List(key)[0]}. Give its full path.");
        }

        return service.RunsHooks;
    }

    private BaitUpkeep UpkeepOf(ServiceSettings service, LogFormat? format, Policy policy)
    {
        // Where the log cannot say that an account does not exist, an outsider could get a real one listed.
        var learns = !service.IsOn(NoBait)
            && format is { ShowsMissingAccounts: true }
            && policy.Remember is { IsFailuresOnly: false };
        var keepsCase = AccountNames.KeepCaseIn(format?.Name);
        var excluded = service.List(NotBait).Concat(learns ? HostAccounts.ThatCanLogIn(host.Machine) : []);
        return new BaitUpkeep(learns, excluded.Select(name => AccountNames.Spelling(name, keepsCase)).ToHashSet());
    }
}
