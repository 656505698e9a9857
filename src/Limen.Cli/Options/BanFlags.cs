using System.CommandLine;
using Limen.Enforcing.Services;
using Limen.Logs.Values;

namespace Limen.Cli.Options;

/// <summary>The flags with which <c>classify</c> bans by itself.</summary>
internal sealed class BanFlags
{
    private const string Nftables = "nftables";

    private readonly Option<string> ban = Flag.Choice("--ban", "With --follow and --state, ban sources.", Nftables);
    private readonly Option<string> port = ServiceInputFlags.PortFlag();

    public BanFlags(Command command)
    {
        command.Add(ban);
        command.Add(port);
    }

    /// <summary>What a ban closes, or null if there are to be no bans.</summary>
    public BannedPorts? Read(ParseResult parsed, Policy policy, bool isService)
    {
        if (parsed.GetValue(ban) is not { } firewall)
            return parsed.Has(port) ? throw new InputException($"--port needs --ban {Nftables}.") : null;
        if (firewall != Nftables)
            throw new InputException($"--ban takes only {Nftables}. For fail2ban's actions, see `limen setup --help`.");
        if (!isService)
            throw new InputException("--ban needs --follow and --state FILE, from which bans return after a reboot.");
        BanChecks.RequireBannable(policy);

        if (parsed.GetValue(port) is { } text)
            return BannedPorts.Parse(text);
        return BannedPorts.UsualFor(policy.Input.Format)
            ?? throw new InputException("The policy does not show which ports to close. Name them with --port.");
    }
}
