using Garnet;
using StackExchange.Redis;

namespace Limen.Tests;

/// <summary>Servers that speak Redis, on loopback.</summary>
internal static class Servers
{
    private static readonly int PatientMilliseconds = (int)Child.Patience.TotalMilliseconds;

    /// <summary>The options with which a URL waits as <see cref="Patiently"/> does.</summary>
    public static string PatientQuery => $"connectTimeout={PatientMilliseconds}&syncTimeout={PatientMilliseconds}";

    /// <summary>Embedded, so that the tests need nothing installed.</summary>
    public static GarnetServer Garnet(int port, string folder)
    {
        var server = new GarnetServer([
            "--bind",
            "127.0.0.1",
            "--port",
            $"{port}",
            "--lua",
            "--lua-transaction-mode",
            "--memory",
            "64m",
            "--index",
            "1m",
            "--checkpointdir",
            folder,
        ]);
        server.Start();
        return server;
    }

    public static Child Redis(int port, string folder, params string[] options)
    {
        var server = new Child(
            [Places.Program("redis-server"), "--bind", "127.0.0.1", "--port", $"{port}", "--save", "", .. options],
            folder);
        server.UntilOutput("Ready to accept connections");
        return server;
    }

    /// <summary>Three masters that share the slots.</summary>
    public static List<Child> Cluster(int[] ports, string folder)
    {
        var cli = Places.Program("redis-cli");

        // Left to itself, a cluster refuses all calls once a node has been silent for 15 seconds.
        string[] options = ["--cluster-enabled", "yes", "--cluster-node-timeout", $"{PatientMilliseconds}"];
        var nodes = ports
            .Select(port => Redis(port, folder, [.. options, "--cluster-config-file", $"nodes-{port}.conf"]))
            .ToList();
        Child
            .Run([cli, "--cluster", "create", .. ports.Select(port => $"127.0.0.1:{port}"), "--cluster-yes"])
            .Succeeded();
        Child.Until(() =>
            ports.All(port =>
                Child
                    .Run([cli, "-p", $"{port}", "cluster", "info"])
                    .Out.Contains("cluster_state:ok", StringComparison.Ordinal)));
        return nodes;
    }

    public static ConnectionMultiplexer Connect(int port) =>
        ConnectionMultiplexer.Connect($"{Patiently(port)},allowAdmin=true");

    /// <summary>A connection on which a busy machine is never taken for an outage.</summary>
    public static string Patiently(int port) =>
        $"127.0.0.1:{port},connectTimeout={PatientMilliseconds},syncTimeout={PatientMilliseconds}";
}
