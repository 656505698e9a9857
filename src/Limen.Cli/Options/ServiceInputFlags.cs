using System.CommandLine;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Values;

namespace Limen.Cli.Options;

/// <summary>What a service reads, and what its bans close.</summary>
internal sealed class ServiceInputFlags
{
    private readonly Option<string[]> log = Flag.Repeated(
        "--log",
        "PATH",
        "The log to follow: a file, a folder or a quoted glob; repeatable.");

    private readonly Option<string[]> journal = Flag.Repeated(
        "--journal",
        "UNIT",
        "In place of --log, follow this unit's journal, such as ssh or dovecot; repeatable.");

    private readonly Option<string> port = PortFlag();

    public ServiceInputFlags(Command command)
    {
        command.Add(log);
        command.Add(journal);
        command.Add(port);
    }

    public static Option<string> PortFlag() =>
        Flag.Text(
            "--port",
            "PORTS",
            "What a ban closes, such as 2222, http,https, 1194/udp or all. Default: the service's usual ports.");

    public static InputException NoInput() =>
        new("Give either --log PATH or, on a host with no such file, --journal UNIT.");

    public BannedPorts? Ports(ParseResult parsed) => parsed.GetValue(port) is { } text ? BannedPorts.Parse(text) : null;

    /// <summary>Null if neither flag is given.</summary>
    /// <param name="parsed">The call.</param>
    /// <param name="machine">Its systemd knows the units' real names.</param>
    /// <param name="unknownUnit">Takes the message about a unit that it does not know.</param>
    public ServiceInput? Read(ParseResult parsed, Machine machine, Action<string> unknownUnit)
    {
        var logs = parsed.GetValue(log) ?? [];
        var units = parsed.GetValue(journal) ?? [];
        if (logs.Length + units.Length == 0)
            return null;
        if (logs.Length > 0 && units.Length > 0)
            throw NoInput();

        ServiceInput.Checked(logs, units);
        return new ServiceInput([.. logs.Select(Path.GetFullPath)], [.. units.SelectMany(NamesOf).Distinct()]);

        List<string> NamesOf(string unit)
        {
            if (new Systemd(machine).JournalNamesOf(unit) is [_, ..] names)
                return names;
            unknownUnit(
                $"--journal {unit}: this host has no such unit, so nothing would be watched. "
                    + "`systemctl list-units --type=service` lists them.");
            return [unit];
        }
    }
}
