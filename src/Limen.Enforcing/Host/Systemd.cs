using System.Globalization;

namespace Limen.Enforcing.Host;

/// <summary>Questions and orders for a running systemd.</summary>
internal sealed class Systemd(Machine machine)
{
    /// <exception cref="IOException">It failed.</exception>
    public void Order(params string[] arguments)
    {
        if (machine.Run("systemctl", arguments) is { Succeeded: false } result)
            throw new IOException($"`systemctl {string.Join(' ', arguments)}` failed: {result.Complaint}.");
    }

    public bool Try(params string[] arguments) => machine.Run("systemctl", arguments).Succeeded;

    /// <summary>Null if it does not tell.</summary>
    public int? Version()
    {
        var words = machine.Run("systemctl", ["--version"]).Output.Split(' ', '.', '~', '\n');
        return int.TryParse(words.ElementAtOrDefault(1), CultureInfo.InvariantCulture, out var number) ? number : null;
    }

    public string[] Property(string unit, string name) =>
        machine.Run("systemctl", ["show", $"--property={name}", "--value", "--", unit]).Lines;

    /// <summary>
    /// The names under which the journal has a unit: its own for an alias, and those of its instances, as Postfix has.
    /// None if there is no such unit.
    /// </summary>
    public List<string> JournalNamesOf(string unit)
    {
        if (!machine.RunsSystemd || Journal.IsMatch(unit) || unit.Contains('*', StringComparison.Ordinal))
            return [unit];

        var instances = machine
            .Run("systemctl", ["list-units", "--all", "--plain", "--full", "--no-legend", $"{Stem(unit)}@*.service"])
            .Lines.Select(line => line.Split(' ')[0]);
        string[] own = Property(unit, "LoadState") is ["loaded"] ? Property(unit, "Id") : [];
        return [.. own.Concat(instances).Select(Stem)];

        static string Stem(string name) =>
            name.EndsWith(".service", StringComparison.Ordinal) ? name[..^".service".Length] : name;
    }

    /// <summary>What a service last wrote, without systemd's own remarks.</summary>
    public string[] LastWordsOf(string service, DateTimeOffset since)
    {
        string[] arguments = [$"--identifier={service}", $"--since=@{since.ToUnixTimeSeconds()}", "--lines=3"];
        machine.Run("journalctl", ["--sync"]);
        return machine.Run("journalctl", [.. arguments, "--output=cat", "--quiet"]).Lines;
    }
}
