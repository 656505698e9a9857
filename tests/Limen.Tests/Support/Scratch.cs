namespace Limen.Tests;

/// <summary>A base for tests that need a folder of their own.</summary>
public abstract class Scratch : IDisposable
{
    protected string Folder { get; } = Directory.CreateTempSubdirectory("limen-").FullName;

    protected static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public void Dispose()
    {
        Release();
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>Ends what a test has started in the folder.</summary>
    protected virtual void Release() { }

    protected string PathOf(string name) => Path.Combine(Folder, name);

    protected string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    protected string Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.WriteAllBytes(PathOf(name), bytes);
        return PathOf(name);
    }

    protected string WriteLines(string name, params IEnumerable<string> lines) =>
        Write(name, string.Concat(lines.Select(line => line + "\n")));

    protected string WriteProgram(string name, string script)
    {
        // A child that another test starts meanwhile could hold the file open for writing, and then none could run it.
        Write($"{name}.text", $"#!/bin/sh\n{script}\n");
        Child.Script($"rm -f '{name}'; cp '{name}.text' '{name}'; rm '{name}.text'; chmod +x '{name}'", Folder).Succeeded();
        return PathOf(name);
    }

    protected string WritePolicy(int threshold, string name = "policy.json") =>
        Write(name, Policies.Fixed(threshold, window: Policies.LongWindow).ToJson());
}
