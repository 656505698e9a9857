using static Limen.Bench.Harness;

namespace Limen.Bench;

/// <summary>
/// What a newcomer waits for, beside an empty program's first run. The packages are already downloaded, and the SDK has
/// its default settings.
/// </summary>
internal static class FreshCloneBench
{
    public static void Run()
    {
        // Outside the checkout, so that neither its settings nor ../shared are found.
        var folder = Directory.CreateTempSubdirectory("limen-fresh").FullName;
        try
        {
            var empty = Median(5, () =>
            {
                Shell($"rm -rf {folder}/empty");
                Shell($"dotnet new console --no-restore -o {folder}/empty");
                return FromCold("empty", "dotnet run");
            });
            var first = File.ReadLines("README.md").First(line => line.StartsWith("dotnet run", StringComparison.Ordinal));
            AtMost("The README's first command", InClone(first), "an empty `dotnet run`", empty.Seconds, 8);
            AtMost("`dotnet test`", InClone("dotnet test"), "an empty `dotnet run`", empty.Seconds, 40);
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }

        double InClone(string command)
        {
            Shell($"rm -rf {folder}/clone");
            Shell($"git clone --quiet . {folder}/clone");
            return FromCold("clone", command).Seconds;
        }

        // Each run starts the compiler's server anew. That outlives it and would hold a pipe open, so output goes to a file.
        Ran FromCold(string project, string command)
        {
            Shell("dotnet build-server shutdown");
            var log = Path.GetFullPath($"{Scratch}/fresh.log");
            return Shell($"env --chdir {folder}/{project} {command} < /dev/null > {log} 2>&1");
        }
    }
}
