using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Limen.Logs.Values;

namespace Limen.Enforcing.Configuring;

/// <summary>A key's value as texts, whatever its kind, and the line that gives it.</summary>
internal sealed record Setting(IReadOnlyList<string> Texts, int Line);

/// <summary>The keys of one table of the host's file, whose kinds are already checked.</summary>
/// <param name="filePath">The file.</param>
/// <param name="line">The table's first line.</param>
/// <param name="settings">Its values.</param>
internal class SettingsTable(string filePath, int line, IReadOnlyDictionary<SettingKey, Setting> settings)
{
    public bool Has(SettingKey key) => settings.ContainsKey(key);

    public IReadOnlyList<string> List(SettingKey key) => settings.GetValueOrDefault(key)?.Texts ?? [];

    public string? Text(SettingKey key) => List(key) is [var only] ? only : null;

    public bool IsOn(SettingKey key) => Text(key) == "true";

    public int? Number(SettingKey key, int least, int most)
    {
        if (Text(key) is not { } text)
            return null;
        return int.TryParse(text, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most
            ? number
            : throw Fault(key, $"`{key.Name}` must be from {least} to {most}, not {text}.");
    }

    /// <summary>A path that is not absolute starts at the file's folder.</summary>
    public string FullPath(string path) => Path.GetFullPath(path, Path.GetDirectoryName(Path.GetFullPath(filePath))!);

    /// <summary>At a key's line or, if the table lacks that key, at its own.</summary>
    public InputException Fault(SettingKey? key, string cause)
    {
        var place = key is not null && settings.TryGetValue(key, out var setting) ? setting.Line : line;
        return TomlEntries.Fault(filePath, place, SettingKeys.InKeys(cause));
    }

    /// <summary>Gives a key's line to any fault in making something of it.</summary>
    public T Checked<T>(SettingKey? key, Func<T> make)
    {
        try
        {
            return make();
        }
        catch (InputException fault) when (!fault.Message.StartsWith($"{filePath}, line ", StringComparison.Ordinal))
        {
            throw new InputException(Fault(key, fault.Message).Message, fault) { Details = fault.Details };
        }
    }

    /// <summary>The same for the same values, whatever the order of the keys, the spaces and the comments.</summary>
    public string DigestOf(IEnumerable<SettingKey> keys) =>
        Digest(keys.Where(key => List(key).Count > 0 && (key.Kind != SettingKind.Switch || IsOn(key)))
            .SelectMany(key => List(key).Prepend($"[{key.Name}]")));

    public static string Digest(params IEnumerable<string> texts) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', texts))))[..12];
}
