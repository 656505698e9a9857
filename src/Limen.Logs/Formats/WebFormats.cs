using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats;

/// <summary>
/// Web servers' error logs, and proxies. A group <c>request</c> or <c>target</c> gives the path and the fields that go
/// with it.
/// </summary>
internal static class WebFormats
{
    private const string ApacheTime = @"^(?:\[(?<time>\w+ \w+ [^\]]+)\] )?";
    private const string ApacheLead = $@"{ApacheTime}\[(?<module>\w*):(?<level>\w+)\] \[pid [^\]]*\] (?:[^\[]*: )?";

    public static readonly PatternFormat NginxError = new(
        "nginx-error",
        new LinePattern(
            $$"""^\[(?<level>[a-z]+)\] \d+#\d+: \*\d+ (?<message>[^,]*(?:,[^,]*)*?), client: {{Address}}(?: using starttls)?, server: (?<server>[^,]*)(?:, request: "(?<request>[^"]*)|, login: "(?<user>[^"]*))?""")
        {
            Landmark = (", client: ", 1),
        },
        new LinePattern(
            $@"^\[(?<level>[a-z]+)\] \d+#\d+: \*\d+ (?<message>[^,]*(?:,[^,]*)*?), udp client: {Address}, server: (?<server>[^,]*)")
        {
            Landmark = ("client: ", 1),
        })
    {
        CutLength = 2000,
        Weakness = "nginx writes a path's line breaks into its error log",
        Service = ServiceFacts.OfWebServer,
    };

    public static readonly PatternFormat ApacheError = new(
        "apache-error",

        // ModSecurity 2 writes the client itself, with no port, and so may other modules.
        new LinePattern($@"{ApacheLead}\[client {Address}\] (?<message>ModSecurity: .*)"),
        new LinePattern($@"{ApacheLead}\[(?:client|remote) {AddressAndPort}\] (?<message>.*)"),
        new LinePattern($@"{ApacheLead}\[client {Address}\] (?<message>.*)"),
        new LinePattern($@"{ApacheTime}\[(?<level>\w+)\] \[client {Address}\] (?<message>.*)"))
    {
        Stamps = Timing.OwnWithoutZone,
        Telltale = "[client ",
        Service = ServiceFacts.OfWebServer,
    };

    public static readonly PatternFormat NginxProxyManager = new(
        "nginx-proxy-manager",
        new LinePattern(
            $$"""^\[(?<time>[^\]]+)\] (?:\S+ [-\d, :]+? )?(?<status>\d{3}) - (?<method>\S*) (?<scheme>\S+) (?<vhost>\S*) "(?<target>[^"]*)" """
                + $$"""\[Client {{Address}}\] \[Length (?<bytes>\d+)\] [^"]*"(?<agent>[^"]*)" "(?<referrer>[^"]*)"""))
    {
        Stamps = Timing.Own,
        Telltale = "] [Length ",
        Service = ServiceFacts.OfWebServer,
    };

    public static readonly PatternFormat Haproxy = new(
        "haproxy",
        new LinePattern(
            $@"^{AddressAndPort} \[(?<time>[^\]]+)\] (?<frontend>\S+) (?<backend>[^ /]+)/(?<server>\S+) (?:[-+\d]+/){{4}}[-+\d]+ (?<status>-?\d+) "
                + """\+?(?<bytes>\d+) \S+ \S+ (?<termination>\S{4}) \S+ \S+ (?:\{[^}]*\} ){0,2}"(?<request>[^"]*)"""),
        new LinePattern(
            $@"^{AddressAndPort} \[(?<time>[^\]]+)\] (?<frontend>\S+) (?<backend>[^ /]+)/(?<server>\S+) (?:[-+\d]+/){{2}}[-+\d]+ \+?(?<bytes>\d+) (?<termination>\S\S) "),
        new LinePattern($@"^{AddressAndPort} \[(?<time>[^\]]+)\] (?<frontend>[^ /]+)/\S+: (?<message>.*)"))
    {
        Programs = ["haproxy*"],
        Stamps = Timing.OwnWithoutZone,
        Telltale = " HTTP/1",
        Service = ServiceFacts.OfWebServer,
    };

    public static readonly PatternFormat AwsLoadBalancer = new(
        "aws-alb",
        new LinePattern(
            $@"^(?:(?<type>[a-z2]+) )?(?<time>\d{{4}}-\S+Z) (?<balancer>\S+) {AddressAndPort} \S+ (?:[-\d.]+ ){{3}}(?<status>\S+) \S+ \d+ (?<bytes>\d+) "
                + @"""(?<request>.*?)""(?: ""(?<agent>.*?)""(?: |$)|$)"))
    {
        Stamps = Timing.Own,
        Telltale = " HTTP/",
    };

    // Envoy's default line has only the forwarded-for header. Istio's has Envoy's choice of client, third from the end.
    public static readonly PatternFormat Envoy = new(
        "envoy",
        new LinePattern(
            $$"""^\[(?<time>[^\]]+)\] "(?<request>\S+ \S+ \S+)" (?<status>\d+) (?<flags>\S+) (?:[-\d]+ ){4}"(?:.*, ?)?(?:{{Address}}|(?<source>-))" """
                + @"""(?<agent>.*)"" "".*"" ""(?<vhost>.*)"" ""[^""]*""$")
        {
            Landmark = ("\" \"", 4),
        },
        new LinePattern(
            $$"""^\[(?<time>[^\]]+)\] "(?<request>\S+ \S+ \S+)" (?<status>\d+) (?<flags>\S+) \S+ \S+ "[^"]*" (?:[-\d]+ ){4}"(?<forwarded>.*?)" """
                + $@"""(?<agent>.*)"" "".*"" ""(?<vhost>.*)"" ""[^""]*"" \S+ \S+ \S+ {AddressAndPort} \S+ \S+$"))
    {
        Stamps = Timing.Own,
        Telltale = " HTTP/",
        Service = ServiceFacts.OfWebServer,
    };
}
