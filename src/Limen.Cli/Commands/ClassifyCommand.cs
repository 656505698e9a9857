using System.CommandLine;
using Limen.Redis;

namespace Limen.Cli;

internal sealed class ClassifyCommand : Command
{
    // Live, an alert must still come within a second of its line. Over files, exact counts matter more than waiting.
    private static readonly TimeSpan LiveRedisTimeout = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan BatchRedisTimeout = TimeSpan.FromSeconds(3);

    private readonly Terminal terminal;
    private readonly LogFlags logs;
    private readonly Option<string> policyFile = Flag.Text("--policy", "FILE", "The policy, from `limen tune --out`. Required.");
    private readonly Option<string> keyFile = Flag.Text("--key-file", "FILE", "The key, from `limen keygen`. Default: the variable LIMEN_KEY.");
    private readonly Option<bool> follow = Flag.Switch("--follow", "Keep reading as the logs grow and rotate. SIGHUP reloads the policy.");
    private readonly Option<string> state = Flag.Text("--state", "FILE", "Keep counts and positions there, and go on from them after a restart.");
    private readonly Option<string> metrics = Flag.Text("--metrics", "HOST:PORT", "With --follow, serve Prometheus metrics at /metrics.");
    private readonly Option<string> redis = Flag.Text("--redis", "CONNECTION", "Share counts with other machines through Redis. Default: the variable LIMEN_REDIS.");
    private readonly Option<string> maxSources = Flag.Text("--max-sources", "N", "The most sources to track live. Default: 10,000,000.");
    private readonly Option<bool> json = Flag.Switch("--json", "Print each alert as one line of JSON.");

    public ClassifyCommand(Terminal terminal)
        : base("classify", "Apply a policy to logs, and print a line when a source reaches its threshold.\n\nExample:\n  limen classify /var/log/auth.log --policy policy.json --key-file limen.key --follow")
    {
        foreach (var option in new Option[] { policyFile, keyFile, follow, state, metrics, redis, maxSources, json })
            Add(option);
        (this.terminal, logs) = (terminal, new(this));
        SetAction(Run);
    }

    private static T Load<T>(string path, Func<string, T> load, string remedy)
    {
        try
        {
            return load(path);
        }
        catch (Exception fault) when (fault is FormatException or ArgumentException)
        {
            throw new InputException($"{path}: {fault.Message}", fault);
        }
        catch (Exception fault) when (InputException.IsFileFault(fault))
        {
            throw new InputException($"{InputException.Unreadable(path, fault).Message} {remedy}", fault);
        }
    }

    private void Run(ParseResult parsed)
    {
        var paths = logs.Paths(parsed, terminal);
        var (policy, options) = LoadPolicy(parsed);
        var key = LoadKey(parsed);
        var isLive = parsed.GetValue(follow);
        if (parsed.GetValue(metrics) is not null && !isLive)
            throw new InputException("--metrics needs --follow, since otherwise the program ends before it can be scraped.");
        OutputFiles.Check(parsed.GetValue(state), state.Name, [.. paths, parsed.GetValue(policyFile), parsed.GetValue(keyFile)]);

        var counts = new MemoryCountStore((int?)parsed.Whole(maxSources, 1, int.MaxValue) ?? Limits.TrackedSources, terminal.Clock);
        var printer = new AlertPrinter(terminal.Out, parsed.GetValue(json), policy.Name);
        using var shared = Connect(parsed, isLive);
        if (shared is null && !isLive && parsed.GetValue(state) is null)
        {
            var batch = new BatchAlerts(policy, key, options.Input.Ipv6Prefix);
            var read = ReadAll(paths, options, batch);
            var alerts = batch.Finish();
            alerts.ForEach(printer.Print);
            Summarize(read, alerts.Count);
            return;
        }

        var judge = new LiveJudge(new(policy, key, counts, shared), options.Input.Ipv6Prefix, printer.Print, terminal.Clock, isLive);
        var health = new HealthWatch(terminal, judge, counts, shared);
        if (!isLive && parsed.GetValue(state) is null)
        {
            if (parsed.GetValue(redis) is null)
                terminal.Tell("Note: LIMEN_REDIS is set, so these hits are added to the shared counts. Unset it for a trial run.");

            // Alerts that Redis has given to this process alone must come out even if a later file is bad.
            try
            {
                var read = ReadAll(paths, options, judge);
                judge.Drain();
                health.Check();
                Summarize(read, judge.Alerts);
            }
            finally
            {
                judge.Drain();
                terminal.Out.Flush();
            }

            return;
        }

        if (shared is not null && parsed.GetValue(state) is null && paths is not ["-"])
            terminal.Warn("without --state, a restart reads the log again and adds its hits to Redis a second time.");
        using var follower = new Follower(terminal, judge, counts, health, parsed.GetValue(state), parsed.GetValue(policyFile)!, isLive);
        follower.Open(paths, options);
        using var server = parsed.GetValue(metrics) is { } address ? MetricsServer.Start(address, follower.Metrics) : null;
        follower.Run(() =>
        {
            var (next, nextOptions) = LoadPolicy(parsed);
            follower.Reconfigure(nextOptions);
            judge.Replace(new(next, key, counts, shared), nextOptions.Input.Ipv6Prefix);
            printer.PolicyName = next.Name;
        });
    }

    private ReadResult ReadAll(string[] paths, LogOptions options, IEventSink sink) =>
        Reading.Read(terminal, LogInput.Find(paths, terminal.OpenInput), new(options, sink));

    private void Summarize(ReadResult read, long alerts)
    {
        terminal.TellRead(read);
        terminal.Tell($"{Figures.Count(alerts, "alert")}.");
    }

    private (Policy Policy, LogOptions Options) LoadPolicy(ParseResult parsed)
    {
        const string Remedy = "Make a policy with `limen tune LOG --out FILE`.";
        var policy = Load(parsed.GetValue(policyFile) ?? throw new InputException($"--policy FILE is required. {Remedy}"), Policy.Load, Remedy);
        return (policy, logs.Read(parsed, terminal.Clock, policy));
    }

    private SecretKey LoadKey(ParseResult parsed)
    {
        const string Remedy = "Make a key with `limen keygen FILE`.";
        if (parsed.GetValue(keyFile) is not { } path)
        {
            var text = terminal.Variable("LIMEN_KEY") ?? throw new InputException($"There is no key. Give --key-file FILE, or set LIMEN_KEY. {Remedy}");
            return Load("LIMEN_KEY", _ => SecretKey.Parse(text), Remedy);
        }

        if (SecretKey.IsKeyInPlaceOfPath(path))
            throw new InputException("--key-file takes the name of a file. To give the key itself, set LIMEN_KEY.");
        var key = Load(path, SecretKey.Load, Remedy);
        if (!OperatingSystem.IsWindows() && new FileInfo(path).LinkTarget is null && File.GetUnixFileMode(path).HasFlag(UnixFileMode.OtherRead))
            terminal.Warn($"every user of this machine can read {path}, and so compute the thresholds. Run: chmod 600 {SafeText.ShellWord(path)}");
        return key;
    }

    private RedisCountStore? Connect(ParseResult parsed, bool isLive)
    {
        if ((parsed.GetValue(redis) ?? terminal.Variable("LIMEN_REDIS")) is not { } connection)
            return null;
        try
        {
            return RedisCountStore.ConnectAsync(connection, new() { Timeout = isLive ? LiveRedisTimeout : BatchRedisTimeout }).GetAwaiter().GetResult();
        }
        catch (FormatException fault)
        {
            throw new InputException($"{(parsed.GetValue(redis) is null ? "LIMEN_REDIS" : redis.Name)}: {fault.Message}", fault);
        }
    }
}
