using System.Net;
using System.Text.Json.Serialization;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;

namespace Limen.Enforcing.Actions;

/// <summary>Keeps the addresses of the allow list's DNS names up to date, on a thread of its own.</summary>
internal sealed class AllowedNames : IDisposable
{
    // A short outage of the name service harms nobody while the last answer holds.
    private const long QuietSeconds = 3600;

    private static readonly TimeSpan Interval = TimeSpan.FromMinutes(3);
    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(30);

    private readonly TimeProvider clock;
    private readonly Problems problems;
    private readonly ICourier courier;
    private readonly SideFile<LookupsFile> file;
    private readonly Dictionary<string, NameAnswer> answers;
    private volatile IReadOnlyList<IPNetwork> networks = [];
    private Worker? worker;

    public AllowedNames(IHost host, Problems problems, ICourier courier, IReadOnlyList<string> names, string statePath)
    {
        clock = host.Clock;
        this.problems = problems;
        this.courier = courier;
        Names = names;
        file = new SideFile<LookupsFile>($"{statePath}.lookups", LookupsJson.Default.LookupsFile, problems, clock);
        answers = (file.Load()?.Answers ?? []).Where(pair => names.Contains(pair.Key)).ToDictionary();
        Publish();
    }

    public IReadOnlyList<string> Names { get; }

    /// <summary>The latest answers. It is another list whenever they have changed. Any thread may read it.</summary>
    public IReadOnlyList<IPNetwork> Networks => networks;

    private long Now => clock.GetUtcNow().ToUnixTimeSeconds();

    /// <param name="lookedUp">Is called on another thread after each round.</param>
    public void Start(Action lookedUp)
    {
        worker = new Worker(() =>
        {
            var rest = worker!.IsStopping ? TimeSpan.Zero : LookUpAll();
            lookedUp();
            return rest;
        });
        worker.Start();
    }

    /// <summary>Returns how long to wait before the next round.</summary>
    public TimeSpan LookUpAll()
    {
        var failures = Names.Count(name => !LookUp(name));
        Publish();
        file.Save(new LookupsFile(SideFile<LookupsFile>.Version, new(answers)));
        return failures == 0 ? Interval : RetryInterval;
    }

    public void Dispose()
    {
        worker?.Dispose();
        foreach (var name in Names)
            problems.Clear(CauseOf(name));
    }

    private static string CauseOf(string name) => $"lookup {name}";

    private bool LookUp(string name)
    {
        var result = courier.Run(new Errand(ErrandKind.LookUp, Service: "", name));
        if (result is { Fault: null, Addresses: [_, ..] addresses })
        {
            answers[name] = new NameAnswer(Now, addresses);
            problems.Clear(CauseOf(name), $"{name} can be looked up again.");
            return true;
        }

        var age = Now - answers.GetValueOrDefault(name)?.Time;
        if (age < QuietSeconds || worker?.IsStopping == true)
            return false;
        var effect = age < Windows.Day ? "Its last answer holds for a day" : "Its address can be banned";
        problems.Raise(
            CauseOf(name),
            $"The allowed name {name} cannot be looked up: {result.Fault ?? "it has no address"}. {effect}. "
                + "Check its spelling, and the name service.");
        return false;
    }

    private void Publish()
    {
        var fresh = answers.Values.Where(answer => Now - answer.Time < Windows.Day);
        var found = fresh.SelectMany(answer => answer.Addresses).Select(NetworkText.Parse).ToHashSet();
        if (!found.SetEquals(networks))
            networks = [.. found];
    }
}

internal sealed record NameAnswer(long Time, IReadOnlyList<string> Addresses);

internal sealed record LookupsFile(int Version, Dictionary<string, NameAnswer> Answers) : ISideContent
{
    public bool IsSound() => Answers.Values.All(answer => answer?.Addresses.All(NetworkText.IsValid) == true);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    WriteIndented = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(LookupsFile))]
internal sealed partial class LookupsJson : JsonSerializerContext;
