namespace Limen.Tests;

/// <summary>
/// A server's and a client's network namespace, joined by a cable and to nothing else. Each has a firewall of its own,
/// and ends with the test.
/// </summary>
internal sealed class Networks : IDisposable
{
    private readonly Child server;
    private readonly Child client;

    /// <param name="clients">The client's addresses, in 192.0.2.0/24 and 2001:db8::/32.</param>
    public Networks(params string[] clients)
    {
        Assert.SkipUnless(Environment.IsPrivilegedProcess, "network namespaces need root");
        Places.Program("nft");
        var ip = Places.Program("ip");
        server = Namespace();
        client = Namespace();
        OnServer(ip, "link", "add", "name", "wire", "type", "veth", "peer", "name", "wire", "netns", $"{client.Id}");
        Configure(Server, ["192.0.2.254", "2001:db8::fe"]);
        Configure(Client, clients);

        void Configure(string[] inside, string[] addresses)
        {
            var lines = addresses.Select(one => $"address add {one}{(one.Contains(':') ? "/32 nodad" : "/24")} dev wire\n");
            Child.Run([.. inside, ip, "-batch", "-"], $"link set lo up\nlink set wire up\n{string.Concat(lines)}").Succeeded();
        }
    }

    /// <summary>Put before a command, these run it in that namespace.</summary>
    public string[] Server => Entering(server);

    public int ServerId => server.Id;

    public string[] Client => Entering(client);

    public string Ruleset => OnServer(Places.Program("nft"), "list", "ruleset");

    public static string ServerFor(string client) => client.Contains(':') ? "2001:db8::fe" : "192.0.2.254";

    public string OnServer(params string[] command) => Child.Run([.. Server, .. command]).Succeeded().Out;

    /// <summary>Whether a connection gets no answer at all. A closed port answers, and so is not cut off.</summary>
    public bool IsCutOff(string from, int port, string? to = null) => Knock(from, port, to ?? ServerFor(from)) == "silence";

    public bool IsAccepted(string from, int port) => Knock(from, port, ServerFor(from)) == "accepted";

    public void Dispose()
    {
        server.Dispose();
        client.Dispose();
    }

    private static string[] Entering(Child holder) => [Places.Program("nsenter"), "--target", $"{holder.Id}", "--net"];

    private static Child Namespace()
    {
        var holder = new Child([Places.Program("unshare"), "--net", "sh", "-c", "echo ready; exec cat"]);
        holder.UntilOutput("ready");
        return holder;
    }

    private string Knock(string from, int port, string to)
    {
        const string Probe = """
            import socket, sys
            try:
                socket.create_connection((sys.argv[1], int(sys.argv[2])), 2, (sys.argv[3], 0))
                print("accepted")
            except ConnectionRefusedError:
                print("refused")
            except TimeoutError:
                print("silence")
            """;
        return Child.Run([.. Client, Places.Program("python3"), "-c", Probe, to, $"{port}", from]).OutLines.Single();
    }
}
