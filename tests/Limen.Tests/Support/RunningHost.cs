using System.Text.Json;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>
/// A base for tests of <c>limen run</c> on a host's file in their folder. A service reads NAME.log, and the hook writes
/// its arguments to a file.
/// </summary>
public abstract class RunningHost : Scratch
{
    /// <summary>The keys for a service that bans through the hook alone.</summary>
    protected const string Hooks = """
        ban = "none"
        on-ban = ["HOOK", "ban"]
        on-unban = ["HOOK", "free"]
        """;

    private readonly Dictionary<string, long> linesBefore = [];
    private int process;

    protected RunningHost() => WriteHook("");

    private protected IService Limen { get; private set; } = null!;

    /// <summary>For a service that <see cref="StartProcess"/> began.</summary>
    private protected Child Process => Assert.IsType<Child>(Limen);

    /// <summary>Null unless the test has made some, in whose server the service then runs.</summary>
    private protected Networks? Networks { get; set; }

    /// <summary>A command that runs the service's process under some limit.</summary>
    protected string[] Wrapper { get; set; } = [];

    protected string Config => PathOf("limen.toml");

    protected string[] HookCalls => File.Exists(PathOf("calls")) ? File.ReadAllLines(PathOf("calls")) : [];

    protected JsonElement Status => JsonElement.Parse(Call("status --json").Out);

    protected List<string> Problems => [.. Status.At("problems").EnumerateArray().Select(one => one.GetString()!)];

    protected List<string> Banned => [.. Status.At("banned").EnumerateArray().Select(ban => ban.Text("source")!).Order()];

    protected static string Accepted(string source, string account = "alice") =>
        $"Accepted password for {account} from {source} port 4000 ssh2";

    protected static string Guess(string source, string account = "admin") => Failed(source, $"invalid user {account}");

    protected static string Service(string name, string keys = Hooks) =>
        $"[service.{name}]\nformat = \"sshd\"\nlog = [\"{name}.log\"]\n{keys}\n";

    /// <summary>The script runs first, and may end the hook.</summary>
    protected void WriteHook(string script) => WriteProgram("hook", $"{script}\necho \"$@\" >> '{PathOf("calls")}'");

    protected void Configure(string text) =>
        Write("limen.toml", $"state-dir = \"state\"\n{text.Replace("HOOK", PathOf("hook"))}");

    /// <summary>Runs the service in the test's process, unless it needs its own or there is a native binary to test.</summary>
    protected void Start(string? text = null, params (string Name, string? Value)[] variables)
    {
        var needsProcess = Networks is not null || Wrapper.Length > 0 || variables.Length > 0;
        if (needsProcess || Child.HasNativeLimen)
            StartProcess(text, variables);
        else
            Replace(text, () => new InProcessService(TimeProvider.System, Config));
    }

    protected void StartProcess(string? text = null, params (string Name, string? Value)[] variables)
    {
        string[] command = [.. Networks?.Server ?? [], .. Wrapper, .. Child.LimenCommand, "run", "--config", Config];
        Replace(text, () => new Child(command, Folder, variables));
    }

    /// <summary>Returns once it has been taken up or refused.</summary>
    protected void Reload(string text)
    {
        Configure(text);
        var before = Reloads();
        Limen.RequestReload();
        Child.Until(() => Reloads() > before, () => Limen?.Error ?? "");

        int Reloads() => Limen.Error.Split(["Reloaded ", "its earlier settings"], StringSplitOptions.None).Length;
    }

    /// <summary>Returns once the service has read them.</summary>
    protected void Log(string service, params string[] messages)
    {
        var now = DateTimeOffset.UtcNow.ToString("O");
        var wanted = linesBefore[service] = linesBefore.GetValueOrDefault(service) + messages.Length;
        File.AppendAllLines(PathOf($"{service}.log"), messages.Select(message => Sshd(message, ++process, now)).ToList());
        Child.Until(() => JsonElement.Parse(Call($"status --json --name {service}").Out).Number("lines") >= wanted, () => Limen?.Error ?? "");
    }

    protected void UntilHook(string start) =>
        Child.Until(() => HookCalls.Any(call => call.StartsWith(start, StringComparison.Ordinal)), () => Limen?.Error ?? "");

    protected void UntilError(string text) =>
        Child.Until(() => Limen.Error.Contains(text, StringComparison.Ordinal), () => $"No '{text}' in: {Limen.Error}");

    protected string UntilProblem(string words)
    {
        string? found = null;
        Child.Until(() => (found = Problems.Find(one => one.Contains(words, StringComparison.Ordinal))) is not null, () => Limen?.Error ?? "");
        return found!;
    }

    protected void UntilNoProblem() => Child.Until(() => Problems.Count == 0, () => string.Join('\n', Problems));

    private protected Result Call(string command) =>
        Tool.On(Enforcing.Host.Machine.None with { Root = "" }, $"{command} --config {Config}");

    protected JsonElement Ask(string command) => Call($"{command} --json").Json;

    protected override void Release()
    {
        Limen?.Dispose();
        Networks?.Dispose();
    }

    private void Replace(string? text, Func<IService> start)
    {
        if (text is not null)
            Configure(text);
        Limen?.Dispose();
        linesBefore.Clear();
        Limen = start();
        Child.Until(() => Limen.HasExited || Status.At("running").GetBoolean(), () => Limen.Error);
        Assert.False(Limen.HasExited, Limen.Error);
    }
}
