using System.CommandLine;
using Limen.Cli.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Values;
using Limen.Reports.Wording;

namespace Limen.Cli.Options;

/// <summary>
/// The policy, the key and the shared counts that <c>classify</c> works with. No message here repeats a secret.
/// </summary>
internal sealed class EnforcementFlags
{
    // Over files, exact counts matter more than waiting.
    private static readonly TimeSpan BatchRedisTimeout = TimeSpan.FromSeconds(3);

    private readonly Terminal terminal;
    private readonly PolicyFlag policyFile;
    private readonly Option<string> keyFile = Flag.Text(
        "--key-file",
        "FILE",
        "The key, from `limen keygen`. Default: the variable LIMEN_KEY.");
    private readonly Option<string> redis = Flag.Text(
        "--redis",
        "CONNECTION",
        "Share counts with other machines through Redis. Default: the variable LIMEN_REDIS.");
    private readonly Option<string> redisTimeout = Flag.Text(
        "--redis-timeout",
        "TIME",
        "How long to wait for Redis before counting alone. Default: half a second with --follow, and else 3s.");

    public EnforcementFlags(Command command, Terminal terminal)
    {
        this.terminal = terminal;
        policyFile = new PolicyFlag(command);
        command.Add(keyFile);
        command.Add(redis);
        command.Add(redisTimeout);
    }

    public string PolicyPath(ParseResult parsed) => policyFile.Path(parsed);

    public string? KeyPath(ParseResult parsed) => parsed.GetValue(keyFile);

    public Policy LoadPolicy(ParseResult parsed)
    {
        var policy = policyFile.Load(parsed);
        if (BanChecks.FirstSightWarning(policy) is { } warning)
            terminal.Warn(warning);
        return policy;
    }

    public SecretKey LoadKey(ParseResult parsed)
    {
        const string Remedy = "Make a key with `limen keygen FILE`.";
        if (parsed.GetValue(keyFile) is not { } path)
        {
            var text = terminal.Variable("LIMEN_KEY")
                ?? throw new InputException($"There is no key. Give --key-file FILE, or set LIMEN_KEY. {Remedy}");
            return InputException.Load("LIMEN_KEY", _ => SecretKey.Parse(text), Remedy);
        }

        if (SecretKey.IsKeyInPlaceOfPath(path))
            throw new InputException("--key-file takes the name of a file. To give the key itself, set LIMEN_KEY.");
        var key = InputException.Load(path, SecretKey.Load, Remedy);
        if (!OperatingSystem.IsWindows()
            && new FileInfo(path).LinkTarget is null
            && File.GetUnixFileMode(path).HasFlag(UnixFileMode.OtherRead))
        {
            terminal.Warn(
                $"every user of this machine can read {path}, and so compute the thresholds. Run: "
                    + $"chmod 600 {SafeText.ShellWord(path)}");
        }

        return key;
    }

    public SharedStore? Redis(ParseResult parsed, bool isLive)
    {
        if ((parsed.GetValue(redis) ?? terminal.Variable("LIMEN_REDIS")) is not { } connection)
            return null;
        if (parsed.GetValue(redis) is null && !isLive)
        {
            terminal.Tell(
                "Note: LIMEN_REDIS is set, so these hits are added to the shared counts. Unset it for a trial run.");
        }

        var usual = isLive ? SharedStore.LiveTimeout : BatchRedisTimeout;
        var timeout = parsed.Seconds(redisTimeout) is { } seconds ? TimeSpan.FromSeconds(seconds) : usual;
        return new SharedStore(connection, parsed.GetValue(redis) is null ? "LIMEN_REDIS" : redis.Name, timeout);
    }
}
