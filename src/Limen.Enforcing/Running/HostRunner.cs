using System.Runtime.ExceptionServices;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Values;

namespace Limen.Enforcing.Running;

/// <summary>Where a process gets its services: from the host's file, or from the flags of <c>classify</c>.</summary>
internal interface IServiceSource
{
    /// <summary>Hands the services as they should be now to <paramref name="apply"/>.</summary>
    /// <exception cref="InputException">They cannot be made out, or could not be applied.</exception>
    void Load(Action<IReadOnlyList<ServiceDefinition>> apply);

    /// <summary>The same for the last that worked, at a start at which <see cref="Load"/> has failed.</summary>
    bool TryLoadEarlier(Action<IReadOnlyList<ServiceDefinition>> apply) => false;

    ServiceRunner Open(ServiceDefinition service);

    /// <summary>Says that a reload has worked.</summary>
    string Reloaded(IReadOnlyList<ServiceDefinition> services);

    /// <summary>Says that it has not, and why.</summary>
    string NotReloaded(string cause);
}

/// <summary>Runs a process's services, each on a thread of its own, until it is stopped or one of them ends.</summary>
internal sealed class HostRunner(IHost host, IServiceSource source) : IDisposable
{
    private const string ReloadCause = "reload";

    private readonly AutoResetEvent wake = new(initialState: false);
    private readonly List<Started> services = [];
    private volatile bool mustStop;
    private volatile bool mustReload;

    public IEnumerable<ServiceRunner> Runners => services.Select(service => service.Runner);

    /// <summary>Any thread may call this.</summary>
    public void RequestStop()
    {
        mustStop = true;
        wake.Set();
    }

    /// <summary>Any thread may call this.</summary>
    public void RequestReload()
    {
        mustReload = true;
        wake.Set();
    }

    public void Run()
    {
        StartAll();
        Task.WhenAll(services.Select(service => service.Ready)).ContinueWith(
            _ => SystemdReadiness.Announce(host.Variable("NOTIFY_SOCKET")),
            TaskScheduler.Default);
        while (!mustStop && !services.Exists(service => service.Ended.IsCompleted))
        {
            if (mustReload)
                Reload();
            else
                wake.WaitOne();
        }

        StopAll();
        var fault = services.Find(service => service.Ended.IsFaulted)?.Ended.Exception!.InnerExceptions[0];
        if (fault?.GetBaseException() is OutOfMemoryException)
            throw new IOException(host.Worded("out of memory. Give the service more, or lower --max-sources."));
        if (fault is not null)
            ExceptionDispatchInfo.Throw(fault);
    }

    public void Dispose()
    {
        StopAll();
        services.ForEach(service => service.Runner.Dispose());
    }

    private void StartAll()
    {
        try
        {
            source.Load(Apply);
        }
        catch (InputException fault)
        {
            if (!source.TryLoadEarlier(Apply))
                throw;
            RaiseInAll(fault);
        }
    }

    private void Reload()
    {
        mustReload = false;
        try
        {
            source.Load(Apply);
            services.ForEach(service => service.Runner.Problems.Clear(ReloadCause));
            host.Tell(source.Reloaded([.. Runners.Select(runner => runner.Service)]));
        }
        catch (Exception fault) when (fault is InputException || InputException.IsFileFault(fault))
        {
            RaiseInAll(fault);
        }
        catch (OperationCanceledException) when (mustStop)
        {
            // The signal came while a log was being read for a plan.
        }
    }

    private void RaiseInAll(Exception fault)
    {
        foreach (var problems in Runners.Select(runner => runner.Problems))
        {
            // Each failed reload is news, even if the last one failed too.
            problems.Clear(ReloadCause);
            problems.Raise(ReloadCause, source.NotReloaded(fault.Message));
        }
    }

    /// <summary>Makes the running services these or, if one cannot be, leaves all as they were.</summary>
    private void Apply(IReadOnlyList<ServiceDefinition> wanted)
    {
        var opened = new List<ServiceRunner>();
        var changed = new List<(Started Running, ServiceDefinition Earlier)>();
        try
        {
            foreach (var service in wanted.Where(service => Find(service) is null))
                opened.Add(source.Open(service));
            foreach (var service in wanted.Where(service => Find(service) is not null))
            {
                var earlier = Find(service)!.Runner.Service;
                Find(service)!.Reload(service);
                changed.Add((Find(service)!, earlier));
            }
        }
        catch
        {
            opened.ForEach(runner => runner.Dispose());
            changed.ForEach(change => change.Running.Reload(change.Earlier));
            throw;
        }

        ShareAllowed(opened);
        services.AddRange(opened.Select(Start));
        var names = wanted.Select(service => service.Name).ToList();
        services.FindAll(service => !names.Contains(service.Runner.Service.Name)).ForEach(Remove);
    }

    private Started? Find(ServiceDefinition service) => services.Find(one => one.Runner.Service.Name == service.Name);

    /// <summary>A host has one allow list, so a new service starts with what all the others allow.</summary>
    private void ShareAllowed(List<ServiceRunner> opened)
    {
        var lists = Runners.Concat(opened.Where(runner => !runner.IsNew)).Select(one => one.Guard.Exemptions.Added);
        var inAll = lists.DefaultIfEmpty([]).Aggregate((common, list) => [.. common.Intersect(list)]);
        foreach (var runner in opened.Where(runner => runner.IsNew && inAll.Count > 0))
            runner.Inherit(inAll);
    }

    private Started Start(ServiceRunner runner)
    {
        var ready = new TaskCompletionSource();
        var ended = Task.Factory.StartNew(
            () => runner.Run(started: ready.SetResult),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
        ended.ContinueWith(_ => wake.Set(), TaskScheduler.Default);
        return new Started(runner, ready.Task, ended);
    }

    private void Remove(Started service)
    {
        service.Runner.RequestStop();
        Task.WaitAny(service.Ended);
        service.Runner.Retire();
        service.Runner.Dispose();
        services.Remove(service);
        host.Tell($"{service.Runner.Service.Name} is stopped, and its bans are lifted.");
    }

    private void StopAll()
    {
        services.ForEach(service => service.Runner.RequestStop());
        services.ForEach(service => Task.WaitAny(service.Ended));
    }

    private sealed record Started(ServiceRunner Runner, Task Ready, Task Ended)
    {
        public void Reload(ServiceDefinition next)
        {
            var reloaded = Runner.ReloadAsync(next);
            if (Task.WaitAny(reloaded, Ended) == 0)
                reloaded.GetAwaiter().GetResult();
        }
    }
}
