using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats.Logins;

/// <summary>
/// Its text log, whose line for a refused request says why. That has no name, and a success has no line.
/// </summary>
internal static class Grafana
{
    private const string Pairs = $@"(?: \w+={PairValue})*?";

    public static readonly PatternFormat Format = new(
        "grafana",
        new LinePattern(
            $@"^logger=context{Pairs} t=(?<time>\S+) level=\w+ msg=""Request Completed"" method=\w+ path={PairValue} "
                + $@"status=40[01] remote_addr=\[?{Address}\]?{Pairs} errorMessageID=password-auth\.failed(?: |$)",
            Meaning.FailedLogin)
        {
            Mark = "errorMessageID=password-auth.failed",
        })
    {
        Programs = ["grafana*"],
        Stamps = Timing.Own,
        Caveat = "Grafana believes any client's X-Real-IP, so it must be behind a proxy that replaces that header",
        Service = new ServiceFacts("3000,http,https")
        {
            Binaries = ["grafana-server"],
            Units = ["grafana-server"],
            Logs = ["/var/log/grafana/grafana.log"],
            Jails = ["grafana"],
        },
    };
}
