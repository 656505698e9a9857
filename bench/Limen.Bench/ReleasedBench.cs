using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.Loader;
using static Limen.Bench.Harness;

namespace Limen.Bench;

/// <summary>The working tree against released commits, which are built from the git history.</summary>
internal static class ReleasedBench
{
    public const string Release12 = "221455b";

    private const double Allowed = 1.1;
    private const int Turns = 61;

    public static void Run()
    {
        var previous = Built("758147e");
        var access = LogLines.Generated("access", LogBench.Megabytes, LogLines.Access);
        var sshd = LogLines.Generated("sshd", LogBench.Megabytes, LogLines.Sshd);
        var policy = $"{Scratch}/released-policy.json";
        Shell($"{previous}/native/limen tune {access} --out {policy}");

        var (origin, realSshd) = RealLogBench.SshdOverYears();
        RaceCounts("generated sshd", sshd);
        RaceCounts(origin, realSshd);

        Race("`classify`, access log", $"classify --policy {policy} {access}");
        Race("`plan`, access log", $"plan {access}");
        Race("`plan --current 100/1m`, access log", $"plan --current 100/1m {access}");
        Race("`plan`, sshd", $"plan {sshd}");
        foreach (var tracked in new[] { 10_000, 1_000_000 })
            RaceClassifiers(Path.GetFullPath($"{previous}/library/Limen.Core.dll"), policy, tracked);

        void Race(string measure, string call)
        {
            var key = $"env LIMEN_KEY={ClassifyBench.KeyText}";
            var times = InTurns(9, $"{key} {Harness.Limen} {call}", $"{key} {previous}/native/limen {call}");
            AtMost(measure, times[0].Seconds, "1.1.0", times[1].Seconds, Allowed);
        }
    }

    private static void RaceCounts(string name, string log)
    {
        var times = InTurns(15, $"{Harness.Limen} count {log}", $"{Built("f5ac434")}/native/limen count {log}");
        AtMost($"`count`, {name}", times[0].Seconds, "1.0.0", times[1].Seconds, 1);
    }

    public static string Built(string commit)
    {
        var folder = $"{Scratch}/{commit}";
        if (!Directory.Exists($"{folder}/library"))
        {
            Directory.CreateDirectory(folder);
            Shell($"git archive -o {folder}.tar {commit}");
            Shell($"tar xf {folder}.tar -C {folder}");
            Shell($"dotnet publish {folder}/src/Limen.Cli -c Release -o {folder}/native --disable-build-servers");
            Shell($"dotnet publish {folder}/src/Limen -c Release -o {folder}/library --disable-build-servers");
        }

        return folder;
    }

    private static void RaceClassifiers(string releasedLibrary, string policy, int tracked)
    {
        var order = ClassifyBench.SourcesInRandomOrder(tracked);
        Assembly[] libraries =
            [typeof(Classifier).Assembly, new AssemblyLoadContext("released").LoadFromAssemblyPath(releasedLibrary)];
        var deciders = Array.ConvertAll(libraries, library => Decider(library, policy));

        // Many short turns, since the machine's speed drifts by more than the difference.
        var rounds = Enumerable.Range(0, 10 + Turns).Select(_ => Array.ConvertAll(deciders, Timed)).ToList()[^Turns..];
        var middle = rounds.OrderBy(round => round[0] / round[1]).ElementAt(Turns / 2);
        AtMost($"{order.Length:#,0} decisions among {tracked:#,0} sources", middle[0], "1.1.0", middle[1], Allowed);

        double Timed(Action<string> decide) => SecondsOf(() => Array.ForEach(order, decide));
    }

    /// <summary>Compiles a call of <see cref="Classifier.Record"/> in either version of the library.</summary>
    private static Action<string> Decider(Assembly library, string policyPath)
    {
        var policy = library.GetType("Limen.Policy")!.GetMethod("Load")!.Invoke(null, [policyPath]);
        var key = library.GetType("Limen.SecretKey")!.GetMethod("Parse")!.Invoke(null, [ClassifyBench.KeyText]);
        var classifier = Activator.CreateInstance(library.GetType("Limen.Classifier")!, policy, key, null, null);
        var source = Expression.Parameter(typeof(string));
        Expression[] arguments = [source, Expression.Constant(DateTimeOffset.UtcNow), Expression.Constant(1)];
        var call = Expression.Call(Expression.Constant(classifier), "Record", null, arguments);
        return Expression.Lambda<Action<string>>(call, source).Compile();
    }
}
