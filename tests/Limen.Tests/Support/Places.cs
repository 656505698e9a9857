namespace Limen.Tests;

/// <summary>Finds the repository and what lies outside it. A test that needs something missing is skipped.</summary>
internal static class Places
{
    public static string Root { get; } = FindRoot(new(AppContext.BaseDirectory));

    public static string InRoot(string path) => Path.Combine(Root, path);

    public static string Fixture(string name) => InRoot($"tests/Limen.Tests/Fixtures/{name}");

    public static string Shared(string path)
    {
        var full = Path.GetFullPath(Path.Combine(Root, "../shared", path));
        Assert.SkipUnless(Path.Exists(full), $"../shared/{path} is not there");
        return full;
    }

    public static string Program(string name)
    {
        var found = $"{Environment.GetEnvironmentVariable("PATH")}{Path.PathSeparator}/usr/sbin"
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, name))
            .FirstOrDefault(File.Exists);
        Assert.SkipWhen(found is null, $"{name} is not installed");
        return found!;
    }

    /// <summary>A file of a package that .ci/run installs from conda-forge.</summary>
    public static string FromConda(string package, string path)
    {
        var full = InRoot($"artifacts/conda/{package}/{path}");
        Assert.SkipUnless(File.Exists(full), $"{package} is not in artifacts/conda");
        return full;
    }

    public static string Library(string name)
    {
        var folders = Directory.Exists("/usr/lib") ? Directory.GetDirectories("/usr/lib", "*-linux-gnu") : [];
        var found = folders.Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        Assert.SkipWhen(found is null, $"{name} is not installed");
        return found!;
    }

    private static string FindRoot(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "Limen.slnx")) ? folder.FullName : FindRoot(folder.Parent!);
}
