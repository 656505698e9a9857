using System.Globalization;
using System.Net;
using Limen.Enforcing.Services;
using Limen.Logs.Values;
using Limen.Reports.Wording;
using Tomlyn.Syntax;

namespace Limen.Enforcing.Configuring;

/// <summary>From the text of the host's file to its settings. Every fault names its line.</summary>
internal sealed class SettingsReader
{
    // What fail2ban's users will write, whose letters are far from the right key's.
    private static readonly Dictionary<string, string> KeysOfFail2ban = new()
    {
        ["ignoreip"] = "allow",
        ["logpath"] = "log",
        ["journalmatch"] = "journal",
        ["filter"] = "format",
        ["failregex"] = "pattern",
        ["action"] = "on-ban",
        ["banaction"] = "ban",
        ["destemail"] = "mail",
    };

    private readonly string path;

    private SettingsReader(string path) => this.path = path;

    /// <exception cref="InputException">The file is wrong.</exception>
    public static HostSettings Read(string text, string path) => new SettingsReader(path).Read(text);

    /// <summary>The key <c>state-dir</c>, by its own line, so that no fault elsewhere hides it.</summary>
    public static string? StateFolderIn(string text, string path)
    {
        var own = text.Split('\n').FirstOrDefault(line =>
            line.TrimStart(' ', '\t', '"', '\'').StartsWith(SettingKeys.StateFolder.Name, StringComparison.Ordinal));
        try
        {
            return Read(own + "\n", path).StateFolder;
        }
        catch (InputException)
        {
            return null;
        }
    }

    private HostSettings Read(string text)
    {
        var byPart = TomlEntries.Read(text, path)
            .ToLookup(entry =>
                entry.Path[0] is SettingKeys.ServiceTable or SettingKeys.NotifyTable ? entry.Path[0] : null);
        var top = new SettingsTable(path, line: 1, Settings(byPart[null], depth: 0, SettingKeys.OfTop));
        var ofServices = byPart[SettingKeys.ServiceTable];
        if (ofServices.FirstOrDefault(entry => entry is { Path.Length: <= 2, Value: not null }) is { } stray)
            throw Fault(stray, "each service is a table with a name of its own, as in [service.sshd].");

        var services = new List<ServiceSettings>();
        foreach (var table in ofServices.Where(entry => entry.Path.Length > 1).GroupBy(entry => entry.Path[1]))
        {
            var settings = Settings(table.Where(entry => entry.Path.Length > 2), depth: 2, SettingKeys.OfService);
            services.Add(new ServiceSettings(table.Key, path, table.First().Line, settings));
        }

        var stateFolder = top.Text(SettingKeys.StateFolder) is { } folder ? top.FullPath(folder) : null;
        return new HostSettings(text, AllowListOf(top), stateFolder, services)
        {
            Path = path,
            Notify = byPart.Contains(SettingKeys.NotifyTable) ? NotifyOf([.. byPart[SettingKeys.NotifyTable]]) : null,
        };
    }

    private NoticeSettings NotifyOf(List<TomlEntry> entries)
    {
        if (entries.Find(entry => entry is { Path.Length: 1, Value: not null }) is { } stray)
            throw Fault(stray, "[notify] is a table, with keys such as mail = \"root\".");
        var settings = Settings(entries.Where(entry => entry.Path.Length > 1), depth: 1, SettingKeys.OfNotify);
        return NotifyTable.Read(new SettingsTable(path, entries[0].Line, settings));
    }

    private static AllowList AllowListOf(SettingsTable top)
    {
        var networks = new List<IPNetwork>();
        var names = new List<string>();
        foreach (var entry in top.List(SettingKeys.Allow).Distinct())
        {
            var network = Addresses.ParseNetwork(entry);
            if (network is { PrefixLength: 0 })
                throw top.Fault(SettingKeys.Allow, $"{entry} is everyone. To ban nobody, set `trial = true`.");
            if (network is null && !AllowList.IsHostName(entry))
            {
                throw top.Fault(
                    SettingKeys.Allow,
                    $"'{SafeText.Shortened(entry, 60)}' is not an address, a network or a host's name. "
                        + "Give each in quotes of its own, as in [\"192.0.2.0/24\", \"home.example.org\"].");
            }

            if (network is null)
                names.Add(entry);
            else
                networks.Add(network.Value);
        }

        return new AllowList(networks, names);
    }

    private Dictionary<SettingKey, Setting> Settings(
        IEnumerable<TomlEntry> entries,
        int depth,
        IReadOnlyList<SettingKey> keys)
    {
        var settings = new Dictionary<SettingKey, Setting>();
        foreach (var entry in entries)
        {
            var name = entry.Path[depth];
            var key = keys.FirstOrDefault(known => known.Name == name) ?? throw Unknown(entry, name, keys);
            var texts = entry.Path.Length == depth + 1 ? TextsOf(entry.Value, key) : null;
            if (texts is null)
                throw Fault(entry, $"`{name}` must be {Expected(key)}.");
            if (texts.Exists(text => text == "" || text.Contains('\0', StringComparison.Ordinal)))
                throw Fault(entry, $"`{name}` has a text that is empty or holds a NUL. Mend it, or take the line out.");
            settings[key] = new Setting(texts, entry.Line);
        }

        return settings;
    }

    /// <summary>Null if the value is not of the key's kind.</summary>
    private static List<string>? TextsOf(ValueSyntax? value, SettingKey key)
    {
        if (value is not ArraySyntax array)
        {
            if (key.Kind == SettingKind.Command)
                return null;
            return TextOf(value, key) is { } text ? [text] : null;
        }

        var items = array.Items.Select(item => TextOf(item.Value, key)).ToList();
        var takesList = key.Kind == SettingKind.List || (key.Kind == SettingKind.Command && items.Count > 0);
        return takesList && !items.Contains(null) ? [.. items.OfType<string>()] : null;
    }

    private static string? TextOf(ValueSyntax? value, SettingKey key) =>
        (value, key.Kind) switch
        {
            (BooleanValueSyntax truth, SettingKind.Switch) => truth.Value ? "true" : "false",
            (IntegerValueSyntax number, _) when key.Kind == SettingKind.Number || key == SettingKeys.Port =>
                number.Value.ToString(CultureInfo.InvariantCulture),
            (StringValueSyntax text, not (SettingKind.Switch or SettingKind.Number)) => text.Value ?? "",
            _ => null,
        };

    private static string Expected(SettingKey key) =>
        key.Kind switch
        {
            SettingKind.Switch => "true or false, without quotes",
            SettingKind.Number => "a whole number, without quotes",
            SettingKind.Text => "one text in quotes",
            SettingKind.List => "a list of texts in quotes, such as [\"one\", \"two\"]",
            _ => "a program and its arguments as a list, such as [\"/usr/local/bin/cdn\", \"block\"]. No shell runs it",
        };

    private InputException Unknown(TomlEntry entry, string name, IReadOnlyList<SettingKey> keys)
    {
        var isAtTop = keys == SettingKeys.OfTop;
        var shown = SafeText.Shortened(name, 60);
        var meant = KeysOfFail2ban.GetValueOrDefault(name, name);
        var isOfNotify = keys == SettingKeys.OfNotify;
        var table = isOfNotify ? "[notify]" : "a service";
        var place = isAtTop ? "at the top of the file" : $"of {table}";
        var lead = $"`{shown}` is not a key {place}.";
        if (!isOfNotify && !entry.IsHeader && SettingKeys.OfNotify.Any(key => key.Name == meant))
            return Fault(entry, $"{lead} Put `{meant}` under [notify].");
        if (!isAtTop && SettingKeys.OfTop.Any(key => key.Name == meant))
            return Fault(entry, $"{lead} Put `{meant}` at the top, before the first table.");
        if (keys != SettingKeys.OfService && SettingKeys.OfService.Any(key => key.Name == meant))
            return Fault(entry, $"{lead} Put `{meant}` under a table such as [service.sshd].");
        if (name is "maxretry" or "findtime" or "bantime")
            return Fault(entry, $"{lead} Limen plans its own limit and bans. For your own, name a `policy`.");

        var names = keys.Select(key => key.Name)
            .Concat(isAtTop ? [SettingKeys.ServiceTable, SettingKeys.NotifyTable] : []);
        var nearest = Misspellings.Nearest(SafeText.Shortened(meant, 60), names);
        var tables = isAtTop && entry.IsHeader && nearest != SettingKeys.NotifyTable
            ? " A service's table is written [service.NAME]."
            : "";
        return Fault(entry, $"{lead} The nearest is `{nearest}`.{tables}");
    }

    private InputException Fault(TomlEntry entry, string cause) => TomlEntries.Fault(path, entry.Line, cause);
}
