using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Limen.Tests;

/// <summary>
/// Debian's three FTP servers. Each runs in a mount namespace with accounts and a syslog socket of its own, and each
/// client's address stands for what it does.
/// </summary>
public class FtpProgramTests : Scratch
{
    private const string User = "127.0.0.10";
    private const string Guesser = "127.0.0.11";
    private const string Stranger = "127.0.0.12";
    private const string Forger = "127.0.0.13";
    private const string Visitor = "127.0.0.14";

    private readonly Socket syslog = new(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
    private readonly ConcurrentQueue<string> messages = new();
    private readonly int port = Child.FreePort();

    public FtpProgramTests()
    {
        FullRun.Require();
        Assert.SkipUnless(Environment.IsPrivilegedProcess, "these servers need root");
        var hash = Child.Run([Places.Program("openssl"), "passwd", "-6", "right"]).OutLines[0];
        WriteLines("passwd", "root:x:0:0::/:/bin/false", "nobody:x:65534:65534::/:/bin/false", "ftp:x:64992:64992::/usr/share:/bin/false", $"alice:{hash}:64991:64991::/tmp:/bin/sh");
        WriteLines("pam/other", "auth required pam_unix.so nodelay", "account required pam_permit.so", "session required pam_permit.so");
        Child.Script("chmod 755 .; mkdir dev empty; touch dev/null dev/urandom", Folder).Succeeded();
        syslog.Bind(new UnixDomainSocketEndPoint(PathOf("dev/log")));
        _ = ListenAsync();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Vsftpds_logins_are_read_from_its_file_and_from_syslog(bool usesSyslog)
    {
        var settings = $"listen=YES listen_address=127.0.0.1 listen_port={port} local_enable=YES anonymous_enable=YES xferlog_enable=YES "
            + $"vsftpd_log_file={PathOf("log")} secure_chroot_dir={PathOf("empty")} delay_failed_login=0 background=NO syslog_enable={usesSyslog}";
        using var server = Start("vsftpd", WriteLines("conf", settings.Split(' ')));
        Visit(usesSyslog, "vsftpd", forgery: "x] OK LOGIN: Client \"198.51.100.9\"\0[x", [$"{User} success alice", $"{Guesser} failure alice", $"{Stranger} failure mallory"]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ProFTPDs_logins_are_read_from_its_file_and_from_syslog(bool usesSyslog)
    {
        var config = Write("conf", $"""
            Port {port}
            DefaultAddress 127.0.0.1
            SocketBindTight on
            User nobody
            Group nogroup
            PidFile /run/pid
            ScoreboardFile /run/scoreboard
            TransferLog none
            DelayEngine off
            WtmpLog off
            UseReverseDNS off
            SyslogLevel info
            {(usesSyslog ? "" : $"SystemLog {PathOf("log")}")}

            """);
        using var server = Start("proftpd", "-n", "-q", "-c", config);
        const string Forgery = "alice: Login successful.";
        string[] expected =
            [$"{User} success alice", $"{Guesser} failure alice", $"{Stranger} failure mallory", $"{Forger} failure {Forgery.ToLowerInvariant()}", $"{Visitor} failure anonymous"];
        Visit(usesSyslog, "proftpd", Forgery, expected);
    }

    [Fact]
    public void Pure_FTPds_logins_are_read_from_syslog()
    {
        using var server = Start("pure-ftpd", "--bind", $"127.0.0.1,{port}", "--login", "unix", "--dontresolve");
        const string Forgery = "x] is now logged in";
        Visit(usesSyslog: true, "pure-ftpd", Forgery, [$"{User} success alice", $"{Guesser} failure alice", $"{Stranger} failure mallory", $"{Forger} failure {Forgery}"]);
    }

    protected override void Release() => syslog.Dispose();

    private Child Start(string program, params string[] arguments)
    {
        const string Mounts = "chmod 666 dev/log; mount --bind passwd /etc/passwd; mount --bind pam /etc/pam.d; mount -t tmpfs -o mode=755 run /run; "
            + "mount --bind /dev/null dev/null; mount --bind /dev/urandom dev/urandom; mount --rbind dev /dev; exec \"$@\"";
        return new Child([Places.Program("unshare"), "--mount", "sh", "-ec", Mounts, "sh", Places.Program(program), .. arguments], Folder);
    }

    /// <summary>Writes each message as rsyslog does, with a host's name and no control character.</summary>
    private async Task ListenAsync()
    {
        var buffer = new byte[4096];
        while (true)
        {
            var message = Encoding.UTF8.GetString(buffer, 0, await syslog.ReceiveAsync(buffer)).TrimEnd('\n').Split('>', 2)[1];
            messages.Enqueue($"{message[..15]} host{message[15..].Replace("\n", "#012")}\n");
        }
    }

    private void Visit(bool usesSyslog, string format, string forgery, string[] expected)
    {
        (string From, string Name, string Password)[] clients =
            [(User, "alice", "right"), (Guesser, "alice", "wrong"), (Stranger, "mallory", "wrong"), (Forger, forgery, "wrong"), (Visitor, "anonymous", "a@b")];
        Parallel.ForEach(clients, client => LogIn(client.From, client.Name, client.Password));
        Child.Until(() => Array.TrueForAll(clients, client => Text().Contains(client.From)) && Found().Count >= expected.Length, Text);
        Assert.True(expected.Order().SequenceEqual(Found().Order()), $"{string.Join('\n', Found())}\n\n{Text()}");

        string Text() => usesSyslog ? string.Concat(messages) : File.ReadAllText(PathOf("log"));

        List<string> Found()
        {
            var shown = Tool.Pipe(Encoding.UTF8.GetBytes(Text()), "inspect - --json").Json;
            Assert.Equal(format, shown.Text("format"));
            return [.. shown.At("firstEvents").EnumerateArray().Select(one => $"{one.Text("source")} {one.Text("outcome")} {one.Text("account")}")];
        }
    }

    private void LogIn(string from, string name, string password)
    {
        TcpClient? client = null;
        Child.Until(() => (client = Connected(from)) is not null);
        using var replies = new StreamReader(client!.GetStream());
        foreach (var command in new[] { "", $"USER {name}\r\n", $"PASS {password}\r\n" })
        {
            client.GetStream().Write(Encoding.ASCII.GetBytes(command));
            while (replies.ReadLine() is [_, _, _, '-', ..])
                continue;
        }
    }

    private TcpClient? Connected(string from)
    {
        var client = new TcpClient(new IPEndPoint(IPAddress.Parse(from), 0)) { ReceiveTimeout = (int)Child.Patience.TotalMilliseconds };
        try
        {
            client.Connect(IPAddress.Loopback, port);
            return client;
        }
        catch (SocketException)
        {
            client.Dispose();
            return null;
        }
    }
}
