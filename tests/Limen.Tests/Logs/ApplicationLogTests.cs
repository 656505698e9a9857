using System.Text;

namespace Limen.Tests;

/// <summary>
/// The formats that are held to their programs' sources. Each line is generated from the format strings there, and
/// docs/services.md names those.
/// </summary>
public class ApplicationLogTests
{
    private const string Client = "203.0.113.7";
    private const string Bystander = "198.51.100.9";
    private const string Stamp = "2026-03-02T12:00:00+00:00";

    public static TheoryData<string, string, string> Lines =>
        new()
        {
            { "nextcloud", Nextcloud($"Login failed: bob (Remote IP: {Client})"), "failure bob" },
            { "nextcloud", Nextcloud($"Login failed: 'bob' (Remote IP: '{Client}')"), "failure bob" },
            { "nextcloud", Nextcloud($"Two-factor challenge failed: bob (Remote IP: {Client})"), "failure bob" },
            { "nextcloud", Nextcloud($"Login failed: x (Remote IP: {Bystander}) (Remote IP: {Client})"), $"failure x (remote ip: {Bystander})" },
            { "nextcloud", Syslog("Nextcloud[8]", Nextcloud($"Login failed: bob (Remote IP: {Client})")), "failure bob" },
            { "nextcloud", Nextcloud("Login failed: \\\"bob\\\""), "" },
            { "nextcloud", Nextcloud($"No file named Login failed: bob (Remote IP: {Bystander})"), "" },
            { "proxmox", Syslog("pvedaemon[7]", $"authentication failure; rhost=::ffff:{Client} user=root@pam msg=Authentication failure"), "failure root@pam" },
            { "proxmox", Syslog("pvedaemon[7]", $"authentication failure; rhost={Client} user=x rhost={Bystander} msg=no such user"), $"failure x rhost={Bystander}" },
            { "proxmox", Syslog("pvedaemon[7]", $"authentication failure; rhost={Client} user=bob@pve msg=no permission (/vms/100)"), "" },
            { "proxmox", Syslog("pvedaemon[7]", "<root@pam> successful auth for user 'bob@pve'"), "" },
            { "roundcube", Roundcube($"Failed login for bob from {Client} in session abc (error: 0)"), "failure bob" },
            { "roundcube", Roundcube($"Failed login for bob from {Client} (X-Forwarded-For: {Bystander}) in session abc (error: 0)"), "failure bob" },
            { "roundcube", Roundcube($"Failed login for bob from {Bystander} (X-Real-IP: from {Client} (X-Real-IP: a) in session abc (error: 0)"), "" },
            { "roundcube", Roundcube($"Failed login for bob from {Client} in session abc (error: -2)"), "" },
            { "roundcube", Roundcube(ImapError("AUTHENTICATE PLAIN: Authentication failed.")), "failure bob" },
            { "roundcube", Roundcube(ImapError("AUTHENTICATE PLAIN: Temporary authentication failure.")), "" },
            { "roundcube", Roundcube(ImapError("Could not connect to localhost:143: Connection refused")), "" },
            { "roundcube", Syslog("roundcube", $"<abc> Successful login for bob (ID: 3) from {Client} in session abc"), "success bob" },
            { "jellyfin", Jellyfin($"[8] Jellyfin.Server.Implementations.Users.UserManager: {Denied("bob")}"), "failure bob" },
            { "jellyfin", Jellyfin(Denied("bob")), "failure bob" },
            { "jellyfin", Jellyfin($"Authentication request for \"x\\\" has been denied (IP: \\\"{Bystander}\\\")."), "" },
            { "jellyfin", Jellyfin("Authentication request for \"bob\" has succeeded."), "" },
            { "home-assistant", HomeAssistant("/auth/login_flow/8f7e42"), "failure " },
            { "home-assistant", $"\u001b[33m{HomeAssistant("/auth/login_flow/8f7e42")}\u001b[0m", "failure " },
            { "home-assistant", HomeAssistant("/api/websocket"), "" },
            { "authelia", Authelia("Unsuccessful 1FA authentication attempt by user 'bob'"), "failure bob" },
            { "authelia", Authelia("Unsuccessful TOTP authentication attempt by user 'bob'", "/api/secondfactor/totp"), "failure bob" },
            { "authelia", Authelia("Successful 1FA authentication attempt made by user 'bob'"), "success bob" },
            { "authelia", Authelia("Unsuccessful 1FA authentication attempt by user 'bob' and they are banned until 2026"), "" },
            { "authelia", Authelia("Unsuccessful 1FA authentication attempt by user 'bob'", "/api/authz/forward-auth"), "" },
            { "authelia", Authelia($"Unsuccessful 1FA authentication attempt by user 'x remote_ip={Bystander} '"), $"failure x remote_ip={Bystander} " },
            { "authelia", $$"""{"level":"error","method":"POST","msg":"Unsuccessful 1FA authentication attempt by user 'bob'","path":"/api/firstfactor","remote_ip":"{{Client}}","time":"{{Stamp}}"}""", "failure bob" },
            { "grafana", Grafana("/login", "errorMessageID=password-auth.failed"), "failure " },
            { "grafana", Grafana($"\"/x status=401 remote_addr={Bystander} errorMessageID=password-auth.failed \"", "errorMessageID=session.token.rotate"), "" },
            { "grafana", Grafana("/api/search", "errorMessageID=session.token.rotate"), "" },
            { "dropbear", Syslog("dropbear[7]", $"Auth succeeded with blank password for 'bob' from {Client}:4000"), "success bob" },
            { "dropbear", Syslog("dropbear[7]", $"Password auth succeeded for 'bob' from {Client}:4000, extra auth required"), "" },
            { "openvpn", $"2026-03-02 12:00:00 bob/{Client}:4000 SENT CONTROL [bob]: 'PUSH_REPLY,ping 10' (status=1)", "success bob" },
            { "postfix", Syslog("postfix/smtpd[7]", $"NOQUEUE: client=pc[{Client}], sasl_method=PLAIN, sasl_username=bob"), "success bob" },
        };

    public static TheoryData<string, string> Events =>
        [.. Lines.Select(row => row.Data).Where(row => row is { Item3: not "", Item1: not "postfix" }).Select(row => (row.Item1, row.Item2))];

    [Theory]
    [MemberData(nameof(Lines))]
    public void A_line_is_read_as_what_it_means(string format, string line, string meaning)
    {
        var answer = Run($"inspect - --json --format {format}", line);
        if (meaning == "")
        {
            Assert.Equal(2, answer.Status);
            return;
        }

        var one = Assert.Single(answer.Json.At("firstEvents").EnumerateArray());
        Assert.Equal((Client, meaning, "2026-03-02T12:00:00Z"), (one.Text("source"), $"{one.Text("outcome")} {one.Text("account")}", one.Text("time")));
    }

    [Theory]
    [MemberData(nameof(Events))]
    public void A_plan_finds_the_format_by_itself(string format, string line) =>
        Assert.Equal(format, Run("plan - --sparing --json", line).Json.Text("input.format"));

    [Fact]
    public void Other_commands_still_read_a_programs_JSON_as_JSON() =>
        Assert.Equal("json", Run("count - --json", Nextcloud($"Login failed: bob (Remote IP: {Client})")).Json.Text("format"));

    [Fact]
    public void A_failure_that_both_of_Roundcubes_logs_have_counts_once()
    {
        string[] both = [Roundcube(ImapError("LOGIN: Authentication failed.")), Roundcube($"Failed login for bob from {Client} in session abc (error: 0)")];
        Assert.Equal(1, Run("count - --json", both).Json.Number("hits"));
    }

    [Theory]
    [InlineData(false, "set log.level to debug")]
    [InlineData(true, null)]
    public void A_program_that_has_not_logged_a_success_gets_the_rule_for_failures_and_is_told_how_to(bool hasSuccess, string? advice)
    {
        var success = Authelia("Successful 1FA authentication attempt made by user 'bob'");
        var answer = Run("plan - --sparing", [Authelia("Unsuccessful 1FA authentication attempt by user 'bob'"), .. hasSuccess ? [success] : Array.Empty<string>()]);
        Assert.Equal(!hasSuccess, answer.Succeeded().Out.StartsWith("This log shows only failures", StringComparison.Ordinal));
        Assert.Equal(advice is not null, answer.Error.ReplaceLineEndings(" ").Replace("  ", " ").Contains("log.level"));
    }

    private static Result Run(string command, params string[] lines) =>
        Tool.Pipe(Encoding.UTF8.GetBytes(string.Join('\n', lines) + "\n"), $"{command} --timezone UTC");

    private static string Syslog(string tag, string message) => $"{Stamp} host {tag}: {message}";

    private static string Nextcloud(string message) =>
        $$"""{"reqId":"Xq3","level":2,"time":"{{Stamp}}","remoteAddr":"{{Client}}","user":false,"app":"core","method":"POST","url":"/login","message":"{{message}}","userAgent":"curl","version":"30.0.6.2","data":[]}""";

    private static string Roundcube(string message) => $"[02-Mar-2026 12:00:00 +0000]: <abc> {message}";

    private static string ImapError(string cause) =>
        $"IMAP Error: Login failed for bob against localhost from {Client}. {cause} in /srv/rcube_imap.php on line 211 (POST /?_task=login)";

    private static string Jellyfin(string message) => $"[2026-03-02 12:00:00.327 +00:00] [INF] {message}";

    private static string Denied(string name) => $"Authentication request for \"{name}\" has been denied (IP: \"{Client}\").";

    private static string HomeAssistant(string url) =>
        "2026-03-02 12:00:00.123 WARNING (MainThread) [homeassistant.components.http.ban] Login attempt or request with invalid "
        + $"authentication from {Bystander} ({Client}). Requested URL: '{url}'. (curl ({Bystander}))";

    private static string Authelia(string message, string path = "/api/firstfactor") =>
        $"time=\"{Stamp}\" level=error msg=\"{message}\" method=POST path={path} remote_ip={Client}";

    private static string Grafana(string path, string error) =>
        $"logger=context userId=0 orgId=0 uname= t={Stamp} level=info msg=\"Request Completed\" method=POST path={path} status=401 "
        + $"remote_addr={Client} time_ms=15 duration=15ms size=94 referer= handler=/login status_source=server errorReason=Unauthorized {error} error=\"invalid password\"";
}
