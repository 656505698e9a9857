using System.Collections.Concurrent;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.Loader;
using static Limen.Bench.Harness;

namespace Limen.Bench;

/// <summary>A million attempts on a new limiter, one in ten a login, at a thousand names, on one core.</summary>
internal static class LiveRuleBench
{
    private const int Turns = 7;

    private delegate void Recorder(string source, int result, string account);

    public static void Run()
    {
        var path = Path.GetFullPath($"{ReleasedBench.Built(ReleasedBench.Release12)}/library/Limen.Core.dll");
        var released = new AssemblyLoadContext("released").LoadFromAssemblyPath(path);
        Race(released, sources: 100_000);
        Race(released, sources: 1_000_000);
    }

    private static void Race(Assembly released, int sources)
    {
        var random = new Random(2);
        string[] names = [.. Enumerable.Range(0, 1000).Select(number => $"name{number}")];
        var attempts = Array.ConvertAll(ClassifyBench.SourcesInRandomOrder(sources), source => (
            Source: source,
            Result: random.Next(10) == 0 ? LoginResult.Success : LoginResult.WrongPassword,
            Account: names[random.Next(names.Length)]));
        var strict = Planner.PlanRemembering(TimeSpan.FromDays(30));
        Func<Recorder>[] runners =
        [
            () => RecorderOf(typeof(LoginLimiter).Assembly, Planner.PlanSparing()),
            () => RecorderOf(typeof(LoginLimiter).Assembly, strict),
            () => RecorderOf(released, strict),
            BareDictionary,
        ];

        // In turns, since the machine's speed drifts by more than the differences. The first ones warm it up.
        var rounds = Enumerable.Range(0, 2 + Turns).Select(_ => Array.ConvertAll(runners, RateOf)).ToList()[^Turns..];
        Report($"attempts a second under policy 4, {sources:#,0} sources", "1.2.0 under policy 3", peer: 2, target: 1.5);
        Report("the same", "policy 3", peer: 1, target: 1);
        Report("the same", "a bare ConcurrentDictionary", peer: 3, target: null);

        double RateOf(Func<Recorder> runner)
        {
            var record = runner();
            GC.Collect();
            return attempts.Length / SecondsOf(() =>
            {
                foreach (var (source, result, account) in attempts)
                    record(source, (int)result, account);
            });
        }

        void Report(string measure, string peerName, int peer, double? target)
        {
            var middle = rounds.OrderBy(round => round[0] / round[peer]).ElementAt(Turns / 2);
            var ratio = middle[0] / middle[peer];
            var wanted = target is null ? "" : $"≥ {target}";
            Row(measure, $"{middle[0]:#,0}", $"{peerName} {middle[peer]:#,0}", ratio, wanted, ratio >= target);
        }
    }

    private static Recorder BareDictionary()
    {
        var bare = new ConcurrentDictionary<string, long>();
        return (source, _, _) => bare.AddOrUpdate(source, 1, static (_, hits) => hits + 1);
    }

    /// <summary>Compiles a call of <see cref="LoginLimiter.Record"/> in either version of the library.</summary>
    private static Recorder RecorderOf(Assembly library, Policy planned)
    {
        var policy = library.GetType("Limen.Policy")!.GetMethod("Parse")!.Invoke(null, [planned.ToJson()]);
        var key = library.GetType("Limen.SecretKey")!.GetMethod("Parse")!.Invoke(null, [ClassifyBench.KeyText]);
        var limiter = Activator.CreateInstance(library.GetType("Limen.LoginLimiter")!, policy, key, null, null);
        var source = Expression.Parameter(typeof(string));
        var result = Expression.Parameter(typeof(int));
        var account = Expression.Parameter(typeof(string));
        Expression[] arguments =
        [
            source,
            Expression.Constant(DateTimeOffset.UtcNow),
            Expression.Convert(result, library.GetType("Limen.LoginResult")!),
            account,
        ];
        var call = Expression.Call(Expression.Constant(limiter), "Record", null, arguments);
        return Expression.Lambda<Recorder>(call, source, result, account).Compile();
    }
}
