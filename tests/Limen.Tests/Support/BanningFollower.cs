using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>A base for tests of <c>classify --ban nftables</c> in a network namespace.</summary>
public abstract class BanningFollower : Scratch
{
    protected const int Port = 2222;

    protected string State => PathOf("state");

    protected string Log => PathOf("auth.log");

    protected string RememberingPolicy => Write("policy.json", Policies.Remembering(3, 1, "admin").ToJson());

    protected string[] Call(string flags, string policy) =>
        ["classify", Log, "--follow", "--state", State, "--ban", "nftables", "--policy", policy, .. flags.Split(' ')];

    private protected Child Start(Networks networks, int port = Port) => Start(networks, $"--port {port}", RememberingPolicy);

    private protected Child Start(Networks networks, string flags, string policy) =>
        OnceHealthy(Launch(networks.Server, flags, policy));

    /// <summary>Programs in the folder <c>bin</c> come before the real ones.</summary>
    private protected Child Launch(string[] inNamespace, string flags, string policy)
    {
        var path = $"{PathOf("bin")}:{Environment.GetEnvironmentVariable("PATH")}";
        return new Child([.. inNamespace, .. Child.LimenCommand, .. Call(flags, policy)], Folder, ("PATH", path));
    }

    private protected Child OnceHealthy(Child limen)
    {
        Child.Until(() => Tool.Run("status --state", State).Status == 0, () => limen.Error);
        return limen;
    }

    protected void Guess(string source) =>
        File.AppendAllLines(Log, [Sshd(Failed(source, "invalid user admin"), stamp: DateTimeOffset.UtcNow.ToString("O"))]);

    protected System.Text.Json.JsonElement Ask(string command) => Tool.Run($"{command} --json --state", State).Json;

    /// <summary>The service answers only once the firewall has all that it has read.</summary>
    protected void UntilBanned(string source) => Child.Until(() => Ask($"why {source}").Text("bannedUntil") is not null);
}
