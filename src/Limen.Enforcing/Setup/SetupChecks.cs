using System.Net;
using Limen.Enforcing.Services;
using Limen.Logs.Entries;
using Limen.Logs.Events;
using Limen.Logs.Following;
using Limen.Logs.Formats;
using Limen.Logs.Formats.Logins;
using Limen.Logs.Inputs;
using Limen.Logs.Values;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Setup;

/// <summary>The ways in which a service would not do what its operator expects.</summary>
internal static class SetupChecks
{
    private const int Hour = 3600;

    private static readonly string[] TemporaryFolders = ["/tmp/", "/var/tmp/"];
    private static readonly IPAddress DockerGateway = IPAddress.Parse("172.17.0.1");

    /// <summary>
    /// Whether the group adm may fail to read a log. Outside /var/log, nothing is known of its next rotation.
    /// </summary>
    public static bool IsClosedToLogGroup(string log) =>
        !SymbolicLinks.Resolve(log).StartsWith("/var/log/", StringComparison.Ordinal)
        || IsClosedTo(GroupPermissions.NumberOf("adm"), log);

    public static bool IsClosedTo(uint? group, string log) =>
        FilesOf(log)
            .Append(Path.GetDirectoryName(log)!)
            .Any(path => !GroupPermissions.MayRead(group, SymbolicLinks.Resolve(path)));

    public static IEnumerable<string> Warnings(ServiceDefinition service, bool knowsPorts, bool hasUnit = true)
    {
        var options = service.Options;
        return
        [
            .. service.Input.Logs.Select(log => Unseen(log, hasUnit)).OfType<string>(),
            .. service.Input.Logs.Select(log => Unfit(log, options)).OfType<string>(),
            .. service.Input.IsForDocker ? AboutDocker(service, options) : [],
            .. AboutBans(service, options, knowsPorts),
        ];
    }

    private static string? Unseen(string log, bool hasUnit)
    {
        if (hasUnit && TemporaryFolders.Any(folder => log.StartsWith(folder, StringComparison.Ordinal)))
            return $"The service has temporary folders of its own, so it will not see {log}. Move the log.";
        if (FilesOf(log).Count > 0)
            return null;
        var remedy = DockerFiles.AreAt(log)
            ? "Only root sees Docker's logs, so check the path with sudo."
            : "If this host has only the journal, give --journal.";
        return $"No log is to be seen at {log}; the service would wait for one. {remedy}";
    }

    /// <summary>Null unless the log is one file, whose start shows no event of the policy's format.</summary>
    private static string? Unfit(string log, LogOptions options)
    {
        if (new FileInfo(SymbolicLinks.Resolve(log)) is not { Exists: true, Length: > 0 })
            return null;
        try
        {
            using var file = FileView.TryOpen(log);
            var start = file?.ReadAt(0, LiveFile.SampleBytes) ?? [];
            var sample = new Sample(start);
            var isShown = options.Recognizer.Recognize(sample) is [{ IsGuess: false }, ..];
            return isShown || sample.IsBlank
                ? null
                : $"{log} starts with no line that this policy reads. Check that it is the right log.";
        }
        catch (Exception fault) when (fault is InputException || InputException.IsFileFault(fault))
        {
            // The service has rights that setup may lack.
            return null;
        }
    }

    private static IEnumerable<string> AboutDocker(ServiceDefinition service, LogOptions options)
    {
        foreach (var glob in service.Input.Logs.Select(DockerFiles.GlobAround).OfType<string>().Distinct())
        {
            yield return "A container gets a new id whenever it is made anew, and the service would then wait in vain. "
                + $"Give --log {SafeText.ShellWord(glob)} instead.";
        }

        if (options.Format is null)
            yield return "This policy names no format, so other containers' logs count too. Plan with --format.";
        if (service.Policy.SourceOf(DockerGateway) is not null)
        {
            yield return "Docker's gateway and other containers can be banned, which would cut off all behind them. "
                + "Plan with --ignore 172.16.0.0/12, and any other network of your containers.";
        }
    }

    private static IEnumerable<string> AboutBans(ServiceDefinition service, LogOptions options, bool knowsPorts)
    {
        if (options.Format is PatternFormat { Weakness: { } weakness })
        {
            yield return $"Since {weakness}, a client can get any address banned. "
                + "Stop after the trial, or plan on another log.";
        }

        if (options.Format is PatternFormat { Caveat: { } caveat })
            yield return $"{caveat}. Otherwise a client can get any address banned.";
        if (options.Format == BasicAuthFormat.Nginx)
        {
            yield return "If a site with no password writes to this log too, a client can feign a login there. Give "
                + "each site its own.";
        }

        var input = service.Policy.Input;
        if (!knowsPorts)
        {
            yield return "The policy does not show which service writes the log, so a ban closes all ports, SSH too. "
                + "Name yours with --port.";
        }

        if (input.Format is "aws-alb"
            || input.Source?.Contains("forwarded", StringComparison.OrdinalIgnoreCase) == true)
        {
            yield return "These clients connect to a proxy, so this host's firewall cannot stop them. "
                + (service.FromFile is null ? "Give the jail an action" : "Add an `on-ban`")
                + " that bans at the proxy.";
        }

        if (service.Policy.WindowSeconds < Hour)
        {
            yield return $"THESE BANS LAST ONLY {Figures.Window(service.Policy.WindowSeconds)}, the policy's window, "
                + "as happens when it is planned on a very short log. For logins, `limen plan LOG --sparing` "
                + "needs no history. For anything else, plan again on two days of log.";
        }

        if (service.Policy.Response == Response.Alert)
        {
            yield return "This policy was made for alerts and not for bans, so stop after the trial, "
                + "or make one with `limen plan`.";
        }
    }

    private static List<string> FilesOf(string log)
    {
        try
        {
            return (FileSet.Of(log)?.Find() ?? [log]).FindAll(file => File.Exists(SymbolicLinks.Resolve(file)));
        }
        catch (Exception fault) when (InputException.IsFileFault(fault))
        {
            // Setup needs no rights, so a folder may be closed to it.
            return [];
        }
    }
}
