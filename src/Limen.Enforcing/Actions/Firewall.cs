using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Values;

namespace Limen.Enforcing.Actions;

/// <summary>Keeps an nftables table equal to a guard's bans. The table outlives the process, and times out.</summary>
internal sealed class Firewall : IBanAction
{
    public const string Install = "On Debian, `sudo apt-get install nftables`.";

    // nft takes about a kilobyte of memory for each.
    private const int MostBansInOneCall = 1000;
    private const int CheckSeconds = 4;

    private readonly IHost host;
    private readonly NftTable table;
    private string? listing;
    private long lastCheck;

    /// <exception cref="InputException">This process cannot ban. Nothing was changed.</exception>
    public Firewall(IHost host, string name, BannedPorts ports)
    {
        this.host = host;
        Ports = ports.Numbered(host.Machine);
        table = new NftTable(name, Ports);
        if (!host.Machine.Has("nft"))
            throw new InputException($"--ban nftables needs the program nft, which is not installed. {Install}");
        if (Nft(["--check", "--file", "-"], script => script.Write(table.Create())) is { Succeeded: false } trial)
        {
            var remedy = trial.Error.Contains("not permitted", StringComparison.Ordinal)
                ? "Run it as root, or with the capability CAP_NET_ADMIN."
                : "Check --port, and that the kernel has nftables.";
            throw new InputException($"--ban nftables cannot change the firewall ({trial.Complaint}). {remedy}");
        }
    }

    public BannedPorts Ports { get; }

    /// <summary>Why the bans are not in force, or null.</summary>
    public string? Fault { get; private set; }

    public long Faults { get; private set; }

    private long Now => host.Clock.GetUtcNow().ToUnixTimeSeconds();

    public bool WantsAllBans { get; set; } = true;

    public void Replace(IReadOnlyList<NetworkBan> all)
    {
        WantsAllBans = false;
        lastCheck = host.Clock.GetTimestamp();
        var fault = Send(script => script.Write(table.Create()));
        foreach (var bans in all.Chunk(MostBansInOneCall).TakeWhile(_ => fault is null))
            fault = Send(script => Array.ForEach(bans, ban => Add(script, ban)));

        if (fault is null && Fault is not null)
            host.Tell("The bans are in force again.");
        if (fault is not null && Fault is null)
            host.Warn($"BANS ARE NOT IN FORCE: {fault}. Limen tries again every {CheckSeconds} seconds.");
        Faults += fault is null ? 0 : 1;
        Fault = fault;
        listing = List();
    }

    public void Apply(IReadOnlyList<NetworkBan> changes)
    {
        if (changes.Count > 0 && Fault is null && !WantsAllBans)
        {
            var shapes = table.Shapes;
            WantsAllBans = Send(script => WriteChanges(script, changes)) is not null;
            if (table.Shapes != shapes)
                listing = List();
        }

        if (!WantsAllBans && host.Clock.GetElapsedTime(lastCheck).TotalSeconds >= CheckSeconds)
            Check();
    }

    /// <summary>Sees whether the table is still there.</summary>
    public void Check()
    {
        lastCheck = host.Clock.GetTimestamp();
        if (Fault is null && List() == listing)
            return;

        if (Fault is null)
            host.Warn($"something removed or changed the nftables table {table.Name}, so its bans are put back.");
        WantsAllBans = true;
    }

    private void WriteChanges(TextWriter script, IReadOnlyList<NetworkBan> changes)
    {
        foreach (var change in changes)
        {
            table.Remove(script, change.Network);
            Add(script, change);
        }
    }

    private void Add(TextWriter script, NetworkBan ban)
    {
        if (ban.End - Now is > 0 and var seconds)
            table.Add(script, ban.Network, ban.IsKnown, seconds);
    }

    /// <summary>Runs one transaction, and returns nft's complaint or null.</summary>
    private string? Send(Action<TextWriter> write) =>
        Nft(["--file", "-"], write) is { Succeeded: false } result ? result.Complaint : null;

    /// <summary>
    /// The table without its bans. Handles show one that was restored from an old copy. Asked for one table alone,
    /// nft 1.0 would read every ban.
    /// </summary>
    private string List() =>
        string.Join(
            '\n',
            Nft(["--handle", "--terse", "list", "ruleset"]).Output.Split('\n')
                .SkipWhile(line => !line.StartsWith($"table inet {table.Name} ", StringComparison.Ordinal))
                .TakeWhile(line => line != "}"));

    private ProgramResult Nft(string[] arguments, Action<TextWriter>? writeInput = null)
    {
        try
        {
            return host.Machine.Run("nft", arguments, writeInput);
        }
        catch (IOException fault)
        {
            return new ProgramResult(Status: 1, "", fault.Message);
        }
    }
}
