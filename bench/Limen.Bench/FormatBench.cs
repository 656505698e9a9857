using System.Text.Json;
using static Limen.Bench.Harness;

namespace Limen.Bench;

/// <summary>The formats of single services, each on a log in which every line is a failed login.</summary>
internal static class FormatBench
{
    private const int Megabytes = 200;

    private static readonly Dictionary<string, Func<Request, string>> Failures = new()
    {
        ["nginx-auth"] = one =>
            $"{one.Source} - bob [{one.Time:dd/MMM/yyyy:HH:mm:ss} +0000] \"GET {one.Path} HTTP/1.1\" 401 179 \"-\" \"curl\"",
        ["vsftpd"] = one =>
            $"{one.Time:ddd MMM} {one.Time.Day,2} {one.Time:HH:mm:ss yyyy} [pid 7] [bob] FAIL LOGIN: Client \"{one.Source}\"",
        ["proftpd"] = one =>
            $"{one.Time:yyyy-MM-dd HH:mm:ss,fff} host proftpd[7] host ({one.Source}[{one.Source}]): "
            + "USER bob (Login failed): Incorrect password",
        ["pure-ftpd"] = one =>
            $"{Stamp(one)} host pure-ftpd: (?@{one.Source}) [WARNING] Authentication failed for user [bob]",
        ["nextcloud"] = one =>
            $$"""{"reqId":"Xq3","level":2,"time":"{{Stamp(one)}}","remoteAddr":"{{one.Source}}","user":"--","app":"core","""
            + $$""" "method":"POST","url":"/login","message":"Login failed: bob (Remote IP: {{one.Source}})"}""".Trim(),
        ["proxmox"] = one =>
            $"{Stamp(one)} host pvedaemon[7]: authentication failure; rhost={one.Source} user=bob@pam msg=no such user",
        ["roundcube"] = one =>
            $"[{one.Time:dd-MMM-yyyy HH:mm:ss} +0000]: <{one.Serial:x8}> Failed login for bob from {one.Source} "
            + $"in session {one.Serial:x16} (error: 0)",
        ["jellyfin"] = one =>
            $"[{one.Time:yyyy-MM-dd HH:mm:ss.fff} +00:00] [INF] Authentication request for \"bob\" has been denied "
            + $"(IP: \"{one.Source}\").",
        ["home-assistant"] = one =>
            $"{one.Time:yyyy-MM-dd HH:mm:ss.fff} WARNING (MainThread) [homeassistant.components.http.ban] Login attempt "
            + $"or request with invalid authentication from {one.Source} ({one.Source}). "
            + "Requested URL: '/auth/login_flow/8f7e42'. (curl)",
        ["authelia"] = one =>
            $"time=\"{Stamp(one)}\" level=error msg=\"Unsuccessful 1FA authentication attempt by user 'bob'\" "
            + $"method=POST path=/api/firstfactor remote_ip={one.Source}",
        ["grafana"] = one =>
            $"logger=context userId=0 orgId=0 uname= t={Stamp(one)} level=info msg=\"Request Completed\" method=POST "
            + $"path=/login status=401 remote_addr={one.Source} time_ms=15 size=94 referer= handler=/login "
            + "errorReason=Unauthorized errorMessageID=password-auth.failed error=\"invalid password\"",
    };

    public static void Run()
    {
        foreach (var (format, failure) in Failures)
            Read(format, LogLines.Generated(format, Megabytes, request => failure(request) + "\n"));

        Recognize("sshd", LogLines.Sshd);
        Recognize("access", LogLines.Access);
        Recognize("json", LogLines.Json);
    }

    private static string Stamp(Request request) => $"{request.Time:yyyy-MM-ddTHH:mm:ss}+00:00";

    private static void Read(string format, string log)
    {
        var own = Timed($"{Harness.Limen} count --json --timezone UTC --format {format} {log}", 3);
        var answer = JsonElement.Parse(own.Output);
        var lines = answer.GetProperty("lines").GetInt64();
        RequireSame($"{format}'s lines and hits", lines == answer.GetProperty("hits").GetInt64());

        var millions = lines / own.Seconds / 1e6;
        var peer = Timed($"wc -l {log}", 3).Seconds;
        Row(format, $"{millions:0.00} million lines a second", "`wc -l`", own.Seconds / peer, "≥ 1 million", millions >= 1);
    }

    /// <summary>A log of a megabyte is all sample, so its time is that of starting and recognizing.</summary>
    private static void Recognize(string name, Func<Request, string> line)
    {
        var count = $"count --timezone UTC {LogLines.Generated(name, 1, line)}";
        var times = InTurns(41, $"{Harness.Limen} {count}", $"{ReleasedBench.Built("221455b")}/native/limen {count}");
        AtMost($"recognizing a small {name} log", times[0].Seconds, "1.2.0", times[1].Seconds, 1.1);
    }
}
