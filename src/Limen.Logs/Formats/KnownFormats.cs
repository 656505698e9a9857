using Limen.Logs.Formats.Logins;
using Limen.Logs.Values;
using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats;

/// <summary>Every format that has a name. Of two that fit a log equally well, the earlier is taken.</summary>
internal static class KnownFormats
{
    private const string PfsenseRule =
        "^(?<rule>[^,]*),(?:[^,]*,){3}(?<interface>[^,]*),(?<reason>[^,]*),(?<action>[^,]*),(?<direction>[^,]*),";
    private const string PfsensePacket = $@"\d+,{Address},(?<destination>[^,]+)(?:,\d+,(?<port>\d+),)?";

    private static readonly PatternFormat Pfsense = new(
        "pfsense",
        new LinePattern($"{PfsenseRule}4,(?:[^,]*,){{7}}(?<protocol>[^,]*),{PfsensePacket}"),
        new LinePattern($@"{PfsenseRule}6,(?:[^,]*,){{3}}(?<protocol>[^,]*),\d+,{PfsensePacket}"))
    {
        Programs = ["filterlog"],
        Telltale = ",match,",
    };

    public static LogFormat Sshd { get; } = new SshdFormat();

    public static IReadOnlyList<LogFormat> All { get; } =
    [
        new AccessFormat { Service = ServiceFacts.OfWebServer },
        new CsvFormat(),
        new EveFormat(),
        new JsonFormat(),
        Sshd,
        new NetfilterFormat { Service = new ServiceFacts(Ports: "all") },
        new W3cFormat { Service = ServiceFacts.OfWebServer },
        new ZeekFormat(),
        WebFormats.NginxError,
        WebFormats.ApacheError,
        WebFormats.NginxProxyManager,
        WebFormats.Haproxy,
        WebFormats.AwsLoadBalancer,
        WebFormats.Envoy,
        Postfix.Format,
        Dovecot.Format,
        Mail.Format,
        Exim.Format,
        Dropbear.Format,
        OpenVpn.Format,
        Vaultwarden.Format,
        Gitea.Format,
        BasicAuthFormat.Nginx,
        BasicAuthFormat.Apache,
        Vsftpd.Format,
        ProFtpd.Format,
        PureFtpd.Format,
        Nextcloud.Format,
        Proxmox.Format,
        Roundcube.Format,
        Jellyfin.Format,
        HomeAssistant.Format,
        Authelia.Format,
        Grafana.Format,
        Fail2banLog.Format,
        Pfsense,
        new LogfmtFormat(),
        new RequestLogFormat(isLogins: true),
        new RequestLogFormat(isLogins: false),
    ];

    public static LogFormat? Find(string? name) =>
        All.FirstOrDefault(format => format.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>The narrowest format that covers all these units or logs, going by their names alone.</summary>
    public static LogFormat? SuggestedBy(IEnumerable<string> unitsOrLogs)
    {
        var stems = unitsOrLogs.Select(name => Path.GetFileName(name).Split('@', '.')[0]).ToList();
        var fitting = All.Where(format => stems.TrueForAll(stem => IsNameOf(format, stem)));
        return fitting.MinBy(format => format.Service!.Units.Length);

        static bool IsNameOf(LogFormat format, string stem) =>
            format is { IsAboutLogins: true, Service: { } facts }
            && (stem == format.Name || stem == $"{format.Name}log" || facts.Units.Contains(stem));
    }

    public static LogFormat Named(string name) =>
        Find(name)
        ?? throw new InputException(
            $"--format: '{name}' is not a format. The formats are "
                + $"{string.Join(", ", All.Select(format => format.Name).Order(StringComparer.Ordinal))}. "
                + "For any other, give --pattern.");
}
