using Limen.Logs.Values;

namespace Limen.Logs.Formats;

internal static class KnownFormats
{
    public static IReadOnlyList<LogFormat> All { get; } =
    [
        new AccessFormat(),
        new CsvFormat(),
        new EveFormat(),
        new JsonFormat(),
        new NetfilterFormat(),
        new SshdFormat(),
        new W3cFormat(),
        new ZeekFormat(),
    ];

    public static string Names => string.Join(", ", All.Select(format => format.Name).Order(StringComparer.Ordinal));

    public static LogFormat Named(string name) =>
        All.FirstOrDefault(format => format.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException($"--format: '{name}' is not a format. The formats are {Names}.");
}
