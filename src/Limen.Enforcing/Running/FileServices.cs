using System.Security.Cryptography;
using Limen.Enforcing.Actions;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Values;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Running;

/// <summary>The services of the host's file, or one of them, as <c>limen run</c> runs them.</summary>
/// <param name="host">The process.</param>
/// <param name="path">The file.</param>
/// <param name="onlyName">The one service to run, or null for all.</param>
/// <param name="resolver">Makes their definitions.</param>
internal sealed class FileServices(IHost host, string path, string? onlyName, ServiceResolver resolver)
    : IServiceSource, IDisposable
{
    private const string KeepsEarlierSettings = "The service goes on with its earlier settings.";

    private readonly SettingsSource source = new(host, path);
    private readonly List<QueuedOutput> outputs = [];

    // The file whose services are being applied, and after that the one that they run with.
    private volatile HostSettings? settings;

    public required Stream Output { get; init; }

    public required bool WritesJson { get; init; }

    /// <summary>Is called once the services of a file have been applied.</summary>
    public required Action Applied { get; init; }

    /// <summary>Whether a service's problem is that it could not take up the file.</summary>
    public static bool IsOfReload(string problem) => problem.StartsWith(KeepsEarlierSettings, StringComparison.Ordinal);

    /// <exception cref="InputException">The file is wrong, or one of its services cannot run here.</exception>
    public List<ServiceDefinition> Check() => Resolve(source.Load());

    public void Load(Action<IReadOnlyList<ServiceDefinition>> apply) => Apply(source.Load(), apply);

    public bool TryLoadEarlier(Action<IReadOnlyList<ServiceDefinition>> apply)
    {
        if (source.LastWorking() is not { } earlier)
            return false;
        Apply(earlier, apply);
        return true;
    }

    public ServiceRunner Open(ServiceDefinition service)
    {
        var file = settings!;
        var own = new ServiceHost(host, onlyName is null && file.Services.Count > 1 ? $"{service.Name.Short}: " : "");
        var problems = new Problems(own);
        var output = new QueuedOutput(Output, problems);
        outputs.Add(output);
        var alerts = new AlertLines(output.Write, WritesJson, service.Policy.Name)
        {
            ServiceName = onlyName is null ? service.Name.Short : null,
        };
        return file.Find(service.FromFile!.Name)!.Checked(key: null, () =>
        {
            var statePath = file.StatePathOf(service.Name);
            var keyPath = Path.Combine(Path.GetDirectoryName(statePath)!, "key");
            var stored = StoredKey(service, file, keyPath);
            var (key, saveKey) = stored is null ? NewKey(keyPath, service) : (stored, null);
            var run = new RunSettings(key, alerts, statePath, IsLive: true)
            {
                Courier = NewCourier(),
                SaveKey = saveKey,
            };
            return new ServiceRunner(own, service, run, problems);
        });
    }

    public string Reloaded(IReadOnlyList<ServiceDefinition> services) =>
        $"Reloaded {path}, for {string.Join(", ", services.Select(service => service.Name.Short))}.";

    public string NotReloaded(string cause) => $"{KeepsEarlierSettings} {cause}";

    public void Dispose() => outputs.ForEach(output => output.Dispose());

    private void Apply(HostSettings next, Action<IReadOnlyList<ServiceDefinition>> apply)
    {
        var earlier = settings;
        if (earlier is not null && next.StateFolder != earlier.StateFolder)
            throw new InputException($"{path}: a new `state-dir` needs a restart. Move the state there first.");

        var services = Resolve(next);
        settings = next;
        try
        {
            apply(services);
        }
        catch
        {
            settings = earlier;
            throw;
        }

        source.Keep(next);
        Applied();
    }

    private List<ServiceDefinition> Resolve(HostSettings file)
    {
        if (onlyName is null && file.Services.Count == 0)
            throw new InputException($"{path} has no service. Add a table such as [service.sshd].");
        var wanted = onlyName is null ? file.Services : [file.Find(onlyName) ?? throw NoSuchService()];
        return [.. wanted.Select(service => resolver.Resolve(file, service))];

        InputException NoSuchService() =>
            new($"{path} has no [service.{onlyName}]. Add it or, to remove its unit, run `sudo limen protect`.");
    }

    private ICourier NewCourier() =>
        host.Variable(RemoteCourier.Variable) is { } socket
            ? new RemoteCourier(socket)
            : new Courier(host.Machine, () => settings ?? source.Load());

    /// <summary>The key that systemd hands over, or LIMEN_KEY, or the installed one, or its own, or null.</summary>
    private SecretKey? StoredKey(ServiceDefinition service, HostSettings file, string ownPath)
    {
        const string Remedy = "Make a key with `limen keygen FILE`.";
        if (host.Variable("CREDENTIALS_DIRECTORY") is { } credentials && File.Exists($"{credentials}/key"))
            return InputException.Load($"{credentials}/key", SecretKey.Load, Remedy);
        if (host.Variable("LIMEN_KEY") is { } text)
            return InputException.Load("LIMEN_KEY", _ => SecretKey.Parse(text), Remedy);
        if (file.StateFolder is null && File.Exists(service.Name.KeyPath))
            return InputException.Load(service.Name.KeyPath, SecretKey.Load, Remedy);
        return File.Exists(ownPath) ? InputException.Load(ownPath, SecretKey.Load, Remedy) : null;
    }

    /// <summary>It is saved with the first state, so a disk that takes neither stops nothing.</summary>
    private (SecretKey Key, Action? Save) NewKey(string keyPath, ServiceDefinition service)
    {
        using var random = RandomNumberGenerator.Create();
        var text = SecretKey.NewKeyText(random);
        if (service.Redis is not null)
            host.Warn($"all nodes that share a Redis need one key. Copy {SafeText.ShellWord(keyPath)} to the others.");
        return (SecretKey.Parse(text), Save);

        void Save()
        {
            if (File.Exists(keyPath))
                return;
            using var files = new OutputFiles();
            files.StagePrivate(keyPath, text);
            files.Commit();
        }
    }
}
