namespace Limen.Logs.Formats;

/// <summary>How the program that writes a format usually runs on a host.</summary>
/// <param name="Ports">Where it listens, as <c>--port</c> takes it.</param>
internal sealed record ServiceFacts(string Ports)
{
    public static ServiceFacts OfWebServer { get; } = new("http,https");

    /// <summary>Programs of which a host that runs it has at least one.</summary>
    public string[] Binaries { get; init; } = [];

    /// <summary>Its systemd units, under every name that they have on some system.</summary>
    public string[] Units { get; init; } = [];

    /// <summary>Journal matches that find its lines better than its units do.</summary>
    public string[] JournalMatches { get; init; } = [];

    /// <summary>Where its log file is on one system or another.</summary>
    public string[] Logs { get; init; } = [];

    /// <summary>How the names of fail2ban's jails for it begin.</summary>
    public string[] Jails { get; init; } = [];
}
