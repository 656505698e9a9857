using System.Text;
using Limen.Enforcing.Services;
using Limen.Logs.Values;

namespace Limen.Enforcing.Configuring;

/// <summary>The host's file, read and checked.</summary>
/// <param name="Text">As it was read.</param>
/// <param name="Allow">For all services.</param>
/// <param name="StateFolder">The key <c>state-dir</c>, as a full path.</param>
/// <param name="Services">In the file's order.</param>
internal sealed record HostSettings(
    string Text,
    AllowList Allow,
    string? StateFolder,
    IReadOnlyList<ServiceSettings> Services)
{
    public const string UsualPath = "/etc/limen/limen.toml";

    private const int LongestFile = 16 << 20;

    /// <summary>As messages name it.</summary>
    public required string Path { get; init; }

    /// <summary>Null if the file has no such table.</summary>
    public NoticeSettings? Notify { get; init; }

    /// <exception cref="InputException">The file cannot be read, or is wrong.</exception>
    public static HostSettings Load(string path) => SettingsReader.Read(ReadText(path), path);

    public static string ReadText(string path) =>
        InputException.Load(path, ReadStrictly, "`sudo limen protect` writes the file, and lets its services read it.");

    /// <summary>By its name in the file, or that of its unit.</summary>
    public ServiceSettings? Find(string name) => Services.FirstOrDefault(service => service.ServiceName.IsCalled(name));

    public string StatePathOf(ServiceName service) => service.StatePathUnder(StateFolder);

    /// <summary>Of all that the file says to one service.</summary>
    public string DigestOf(ServiceSettings service) =>
        SettingsTable.Digest(
            [service.DigestOf(SettingKeys.OfService), service.PlanDigest, Notify?.Digest ?? "", .. Allow.Entries]);

    // A name with its letters replaced would silently be another.
    private static string ReadStrictly(string path)
    {
        var strict = new UTF8Encoding(encoderShouldEmitUTF8Identifier: true, throwOnInvalidBytes: true);
        using var reader = new StreamReader(path, strict);
        var text = new StringBuilder();
        try
        {
            while (text.Length <= LongestFile)
            {
                var letter = reader.Read();
                if (letter < 0)
                    break;
                text.Append((char)letter);
            }
        }
        catch (DecoderFallbackException fault)
        {
            throw new FormatException("this is not UTF-8 text. Save it as UTF-8.", fault);
        }

        return text.Length <= LongestFile ? text.ToString() : throw new FormatException("this is far too long.");
    }
}
