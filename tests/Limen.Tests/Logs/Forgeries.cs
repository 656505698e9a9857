using System.Text.Json;

namespace Limen.Tests;

/// <summary>
/// A program's line for one hit at noon, from the real source and with a client's text in every field that a client
/// chooses.
/// </summary>
internal sealed record Forgery(string Format, string Program, Func<string, string, string> Line)
{
    public string[] Header { get; init; } = [];
}

/// <summary>Each line escapes, restricts and cuts the client's text as its program does.</summary>
internal static class Forgeries
{
    private const string Clf = "02/Mar/2026:12:00:00";

    public static readonly Dictionary<string, Forgery> All = new()
    {
        ["nginx"] = new("access", "nginx", (source, text) =>
            $"{source} - {Hex(text).Replace(':', '_')} [{Clf} +0000] \"GET /{Hex(text)} HTTP/1.1\" 401 9 \"{Hex(text)}\" \"{Hex(text)}\""),
        ["apache"] = new("access", "apache2", (source, text) =>
            $"{Word(text)}.example {source} - {Slashed(text).Replace(':', '_')} [{Clf} +0000] \"GET /{Slashed(text)}\" 400 9 \"{Slashed(text)}\" \"-\""),
        ["traefik"] = new("access", "traefik", (source, text) =>
            $"{text}, {source} - {Word(text)} [{Clf} +0000] \"GET /{Word(text)} HTTP/1.1\" 401 9 \"{text}\" \"{text}\" 7 \"a@docker\" \"http://10.0.0.8:80\" 1ms"),
        ["sshd failed"] = new("sshd", "sshd", (source, text) =>
            Vis($"Failed password for invalid user {Cut(Name(text), 100)} from {source} port {Port(text)} ssh2")),
        ["sshd pam"] = new("sshd", "sshd", (source, text) =>
            Vis($"error: PAM: Authentication failure for illegal user {Cut(Name(text), 100)} from {source}")),
        ["sshd closed"] = new("sshd", "sshd", (source, text) =>
            Vis(
                Vis($"Connection closed by {Cut($"invalid user {Name(text)}", 200)} {source} port {Port(text)}")
                    + " [preauth]")),
        ["sshd reason"] = new("sshd", "sshd", (source, text) =>
            Vis(
                $"Disconnecting invalid user root {source} port {Port(text)}: {Cut($"Change of username or service not allowed: (root,{text}) -> (b,c)", 100)} [preauth]")),
        ["netfilter"] = new("netfilter", "kernel", (source, text) =>
            $"[UFW BLOCK] IN=eth0 OUT= SRC={source} DST=10.0.0.4 PROTO=ICMP TYPE=3 [SRC={Lines.B} DST=10.0.0.4 PROTO=UDP SPT={Port(text)} DPT=1 ]"),
        ["json"] = new("json", "caddy", (source, text) => JsonSerializer.Serialize(
                new
                {
                    ts = 1772452800,
                    uri = text,
                    remote_ip = source,
                    agent = text,
                })),
        ["json unescaped"] = new("json", "nginx", (source, text) =>
            $$"""{"uri":"{{text}}","remote_addr":"{{source}}","agent":"{{text}}","time":1772452800}"""),
        ["limen-logins"] = new("limen-logins", "app", (source, text) => JsonSerializer.Serialize(
                new
                {
                    limenLogin = text,
                    time = "2026-03-02T12:00:00Z",
                    source,
                    outcome = "failure",
                })),
        ["limen-requests"] = new("limen-requests", "app", (source, text) => JsonSerializer.Serialize(
                new
                {
                    limenRequest = text,
                    time = "2026-03-02T12:00:00Z",
                    source,
                    outcome = "success",
                })),
        ["eve"] = new("eve", "suricata", (source, text) => JsonSerializer.Serialize(
                new
                {
                    timestamp = "2026-03-02T12:00:00Z",
                    event_type = "http",
                    src_ip = source,
                    http = new { url = text },
                })),
        ["csv"] = new("csv", "app", (source, text) =>
            $"2026-03-02T12:00:00Z,\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\",{source}")
        {
            Header = ["time,user,src_ip"],
        },
        ["w3c"] = new("w3c", "iis", (source, text) =>
            $"2026-03-02 12:00:00 /{text.Replace(' ', '+')} {source} {text.Replace(' ', '+')}+")
        {
            Header = ["#Fields: date time cs-uri-stem c-ip cs(User-Agent)"],
        },
        ["zeek"] = new("zeek", "zeek", (source, text) => $"1772452800.1\t{Hex(text)}-\t{source}")
        {
            Header = ["#fields\tts\turi\tid.orig_h"],
        },
        ["logfmt"] = new("logfmt", "app", (source, text) =>
            $"time=2026-03-02T12:00:00Z user=\"{Slashed(text)}\" remote_ip={source} path=/{text}"),
        ["nginx-error"] = new("nginx-error", "nginx", (source, text) =>
            Cut(
                $"2026/03/02 12:00:00 [error] 29#29: *1 user \"{text}\": password mismatch, client: {source}, server: a, request: \"GET /{text} HTTP/1.1\", referrer: \"{text}\"",
                2047)),
        ["apache-error"] = new("apache-error", "apache2", (source, text) =>
            $"[Mon Mar 02 12:00:00.120000 2026] [auth_basic:error] [pid 21:tid 5] [client {source}:{Port(text)}] AH01618: user {Slashed(text)} not found: /"),
        ["nginx-proxy-manager"] = new("nginx-proxy-manager", "nginx", (source, text) =>
            $"[{Clf} +0000] - 502, 404 404 - GET https {Word(text)} \"/{Hex(text)}\" [Client {source}] [Length 1] [Gzip -] [Sent-to a] \"{Hex(text)}\" \"{Hex(text)}\""),
        ["haproxy"] = new("haproxy", "haproxy", (source, text) =>
            $"{source}:{Port(text)} [{Clf}.120] https~ app/s1 0/0/1/4/5 404 310 - - ---- 2/2/0/0/0 0/0 {{{Hashed(text)}}} \"GET /{Hashed(text)} HTTP/1.1\""),
        ["aws-alb"] = new("aws-alb", "elb", (source, text) =>
            $"https 2026-03-02T12:00:00.186641Z app/site/01 {source}:{Port(text)} 10.0.0.9:80 0.000 0.002 0.000 404 404 120 366 \"GET https://a:443/{Word(text)} HTTP/1.1\" \"{text}\" - -"),
        ["envoy"] = new("envoy", "envoy", (source, text) =>
            $"[2026-03-02T12:00:00.310Z] \"GET /{Word(text)} HTTP/1.1\" 404 - 0 154 3 2 \"{text},{source}\" \"{text}\" \"{text}\" \"{Word(text)}\" \"10.0.2.1:80\""),
        ["istio"] = new("envoy", "envoy", (source, text) =>
            $"[2026-03-02T12:00:00.310Z] \"GET /{Word(text)} HTTP/1.1\" 404 - via_upstream - \"-\" 0 154 3 2 \"{text}\" \"{text}\" \"{text}\" \"a\" \"10.0.2.1:80\" "
            + $"outbound|80||a 10.0.1.1:5 10.0.1.1:80 {source}:{Port(text)} - default"),
        ["postfix"] = new("postfix", "postfix/submission/smtpd", (source, text) =>
            $"warning: {Word(text)}.example[{source}]: SASL LOGIN authentication failed: authentication failure, sasl_username={Cut(text, 100)}"),
        ["dovecot"] = new("dovecot", "dovecot", (source, text) =>
            $"imap-login: Disconnected: Connection closed (auth failed, 1 attempts in 2 secs): user=<{text}>, method=PLAIN, rip={source}, lip=10.0.0.1, session=<a>"),
        ["mail"] = new("mail", "postfix/smtpd", (source, text) =>
            text.Length % 2 == 1
                ? $"warning: unknown[{source}]: SASL LOGIN authentication failed: (reason unavailable), sasl_username=x"
                : $"warning: non-SMTP command from unknown[{source}]: {text}"),
        ["exim ident"] = new("exim", "exim", (source, text) =>
            $"login authenticator failed for (pc) [{source}] U={text}: 535 Incorrect authentication data"),
        ["dropbear exit"] = new("dropbear", "dropbear", (source, text) =>
            $"Exit before auth from <{source}:{Port(text)}>: (user 'root', 0 fails): Disconnect received: {text}"),
        ["exim"] = new("exim", "exim", (source, text) =>
            $"login authenticator failed for ({text}) [{source}]: 535 Incorrect authentication data (set_id={text})"),
        ["dropbear"] = new("dropbear", "dropbear", (source, text) =>
            $"Login attempt for nonexistent user '{text}' from {source}:{Port(text)}"),
        ["openvpn"] = new("openvpn", "ovpn-server", (source, text) =>
            $"{source}:{Port(text)} TLS Auth Error: Auth Username/Password verification failed for peer"),
        ["vaultwarden"] = new("vaultwarden", "vaultwarden", (source, text) =>
            $"[2026-03-02 12:00:00.120][vaultwarden::api::identity][ERROR] Username or password is incorrect. Try again. IP: {source}. Username: {text}."),
        ["gitea"] = new("gitea", "gitea", (source, text) =>
            $"2026/03/02 12:00:00 ...ers/web/auth/auth.go:231:SignInPost() [W] Failed authentication attempt for {text} from {source}:0: user does not exist [name: {text}]"),
        ["nginx-auth"] = new("nginx-auth", "nginx", (source, text) =>
            $"{source} - {Hex(text).Replace(':', '_')} [{Clf} +0000] \"GET /{Hex(text)} HTTP/1.1\" 401 9 \"{Hex(text)}\" \"{Hex(text)}\""),
        ["apache-auth"] = new("apache-auth", "apache2", (source, text) =>
            $"{source} - {Slashed(text).Replace(':', '_')} [{Clf} +0000] \"GET /{Slashed(text)}\" 401 9 \"{Slashed(text)}\" \"-\""),
        ["vsftpd"] = new("vsftpd", "vsftpd", (source, text) => $"[{text}] FAIL LOGIN: Client \"{source}\""),
        ["proftpd"] = new("proftpd", "proftpd", (source, text) =>
            $"10.0.0.1 ({source}[{source}]) - USER {text}: no such user found from {source} [{source}] to 10.0.0.1:21"),
        ["pure-ftpd"] = new("pure-ftpd", "pure-ftpd", (source, text) =>
            $"(?@{source}) [WARNING] Authentication failed for user [{Cut(text, 127)}]"),
        ["nextcloud"] = new("nextcloud", "Nextcloud", (source, text) =>
            $$"""{"reqId":"a","level":2,"time":"2026-03-02T12:00:00+00:00","remoteAddr":"{{source}}","user":"--","url":"/{{Slashed(text)}}","message":"Login failed: {{Slashed(text)}} (Remote IP: {{source}})","userAgent":"{{Slashed(text)}}"}"""),
        ["proxmox"] = new("proxmox", "pvedaemon", (source, text) =>
            $"authentication failure; rhost={source} user={Cut(text, 64)} msg=no such user ('{Cut(text, 64)}')"),
        ["roundcube"] = new("roundcube", "roundcube", (source, text) =>
            $"<{Port(text)}> Failed login for {Cut(text, 256)} from {source}{(text == "x" ? "" : $" (X-Real-IP: {text})")} in session a (error: 0)"),
        ["jellyfin"] = new("jellyfin", "jellyfin", (source, text) =>
            $"[2026-03-02 12:00:00.120 +00:00] [INF] Authentication request for \"{text.Replace("\"", "\\\"", StringComparison.Ordinal)}\" has been denied (IP: \"{source}\")."),
        ["home-assistant"] = new("home-assistant", "hass", (source, text) =>
            $"WARNING (MainThread) [homeassistant.components.http.ban] Login attempt or request with invalid authentication from {Word(text)} ({source}). "
            + $"Requested URL: '/auth/login_flow/a?{Word(text)}'. ({text})"),
        ["authelia"] = new("authelia", "authelia", (source, text) =>
            $"time=\"2026-03-02T12:00:00Z\" level=error msg=\"Unsuccessful 1FA authentication attempt by user '{Slashed(text)}'\" method=POST path=/api/firstfactor remote_ip={source}"),
        ["grafana"] = new("grafana", "grafana", (source, text) =>
            $"logger=context uname= t=2026-03-02T12:00:00Z level=info msg=\"Request Completed\" method=GET path=\"/{Slashed(text)}\" status=401 remote_addr={source} "
            + $"referer=\"{Slashed(text)}\" errorMessageID=password-auth.failed"),
        ["fail2ban"] = new("fail2ban", "fail2ban.filter", (source, _) =>
            $"INFO [sshd] Found {source} - 2026-03-02 12:00:00"),
        ["pfsense"] = new("pfsense", "filterlog", (source, text) =>
            $"4,,,1000000103,igb0,match,block,in,4,0x0,,51,21,0,none,6,tcp,44,{source},10.0.0.5,{Port(text)},23,0,S,1001,,1024,,mss"),
    };

    /// <summary>For each login format, a success, with a client's text in every field that a client chooses.</summary>
    public static readonly Dictionary<string, Func<string, string, string>> Successes = new()
    {
        ["sshd"] = (source, text) =>
            Vis($"Accepted publickey for alice from {source} port 4000 ssh2: ED25519-CERT SHA256:a ID {text} (serial 1)"),
        ["limen-logins"] = (source, text) =>
            JsonSerializer.Serialize(new { limenLogin = text, time = "2026-03-02T12:00:00Z", source, outcome = "success" }),
        ["postfix"] = (source, text) =>
            $"4B2C1: client={Word(text)}.example[{source}], sasl_method=PLAIN, sasl_username=alice, sasl_sender={text}",
        ["mail"] = (source, text) =>
            $"imap-login: Login: user=<{text}>, method=PLAIN, rip={source}, lip=10.0.0.1, mpid=7, session=<a>",
        ["dovecot"] = (source, text) =>
            $"imap-login: Login: user=<{text}>, method=PLAIN, rip={source}, lip=10.0.0.1, mpid=7, session=<a>",
        ["exim"] = (source, text) =>
            $"1rX-0001-Ab <= a@example.org H=({text}) [{source}] P=esmtpsa X=TLS1.3 A=plain:alice S=300 T=\"{Slashed(text)}\"",
        ["vsftpd"] = (source, text) => $"[{text}] OK LOGIN: Client \"{source}\"",
        ["proftpd"] = (source, text) => $"10.0.0.1 ({source}[{source}]) - USER {Word(text)}: Login successful.",
        ["pure-ftpd"] = (source, text) => $"(?@{source}) [INFO] {Word(text)} is now logged in",
        ["roundcube"] = (source, text) =>
            $"<a> Successful login for alice (ID: 3) from {source} (X-Real-IP: {text}) in session a",
        ["authelia"] = (source, text) =>
            $"time=\"2026-03-02T12:00:00Z\" level=debug msg=\"Successful 1FA authentication attempt made by user '{Slashed(text)}'\" method=POST path=/api/firstfactor remote_ip={source}",
        ["dropbear"] = (source, _) => $"Password auth succeeded for 'alice' from {source}:4000",
        ["openvpn"] = (source, text) =>
            $"{Word(text)}/{source}:4000 MULTI: primary virtual IP for {Word(text)}/{source}:4000: 10.8.0.6",
        ["vaultwarden"] = (source, text) =>
            $"[2026-03-02 12:00:00.120][vaultwarden::api::identity][INFO] User {text} logged in successfully. IP: {source}",
    };

    private static string Cut(string text, int length) => text[..Math.Min(text.Length, length)];

    private static int Port(string text) => 1024 + (text.Sum(character => character) % 60_000);

    private static string Word(string text) =>
        string.Concat(text.Where(character => char.IsAsciiLetterOrDigit(character) || character == '.')) + "w";

    private static string Name(string text) => text.Split(':')[0];

    private static string Hex(string text) =>
        text.Replace("\\", "\\x5C", StringComparison.Ordinal).Replace("\"", "\\x22", StringComparison.Ordinal);

    private static string Slashed(string text) =>
        text.Replace("\\", "\\\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal);

    private static string Hashed(string text) =>
        string.Concat(
            text.Select(character => "\"#{|}".Contains(character, StringComparison.Ordinal) ? "#22" : $"{character}"));

    private static string Vis(string text) =>
        Cut(
            text.Replace("\\", "\\\\", StringComparison.Ordinal).Replace("\u0001", "\\001", StringComparison.Ordinal),
            500);
}
