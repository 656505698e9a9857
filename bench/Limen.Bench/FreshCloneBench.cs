using static Limen.Bench.Harness;

namespace Limen.Bench;

/// <summary>What a newcomer waits for, beside an empty program's first run. The packages are already downloaded.</summary>
internal static class FreshCloneBench
{
    private const string WithNoServers = "env UseSharedCompilation=false MSBUILDDISABLENODEREUSE=1";

    public static void Run()
    {
        // Outside the checkout, so that neither its settings nor ../shared are found.
        var folder = Directory.CreateTempSubdirectory("limen-fresh").FullName;
        try
        {
            var empty = Median(3, () =>
            {
                Shell($"rm -rf {folder}/empty");
                Shell($"dotnet new console --no-restore -o {folder}/empty");
                return Shell($"{WithNoServers} dotnet run --project {folder}/empty");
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
            return Shell($"env --chdir {folder}/clone {WithNoServers} {command}").Seconds;
        }
    }
}
