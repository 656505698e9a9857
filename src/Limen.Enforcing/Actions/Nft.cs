using Limen.Enforcing.Host;
using Limen.Logs.Values;

namespace Limen.Enforcing.Actions;

/// <summary>The kernel's firewall, through the program nft.</summary>
internal sealed class Nft(Machine machine)
{
    public const string Install = "On Debian, `sudo apt-get install nftables`.";

    // A thousand bans take it some hundredths of a second.
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(20);

    /// <exception cref="InputException">This process cannot make that table. Nothing was changed.</exception>
    public void RequireUsable(NftTable table)
    {
        if (!machine.Has("nft"))
            throw new InputException($"Limen bans through the program nft, which is not installed. {Install}");
        if (DryRun(table.Create()) is not { } complaint)
            return;

        var remedy = complaint.Contains("not permitted", StringComparison.Ordinal)
            ? "Run it as root, or with the capability CAP_NET_ADMIN, which `sudo limen protect` gives a unit that bans."
            : "Check --port, and that the kernel has nftables.";
        throw new InputException($"Limen cannot change the firewall ({complaint}). {remedy}");
    }

    /// <summary>Runs one transaction, and returns nft's complaint or null.</summary>
    public string? Run(Action<TextWriter> write) => ComplaintOf(machine.Run("nft", ["--file", "-"], write, Limit));

    public string? Run(string script) => Run(input => input.Write(script));

    public string? DryRun(string script) =>
        ComplaintOf(machine.Run("nft", ["--check", "--file", "-"], input => input.Write(script), Limit));

    /// <summary>
    /// All tables without their bans. Handles show one that was restored from an old copy. Asked for one table alone,
    /// nft 1.0 would read every ban.
    /// </summary>
    public ProgramResult List() => machine.Run("nft", ["--handle", "--terse", "list", "ruleset"], limit: Limit);

    private static string? ComplaintOf(ProgramResult result) => result.Succeeded ? null : result.Complaint;
}
