using Limen.Cli.Commands;
using Limen.Cli.Host;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Host;
using Limen.Enforcing.Running;

namespace Limen.Tests;

/// <summary>What <c>limen run</c> runs, inside the test's process, where it starts at once and can have another clock.</summary>
internal sealed class InProcessService : IService
{
    private readonly StringWriter error = new();
    private readonly TextWriter sharedError;
    private readonly FileServices services;
    private readonly HostRunner runner;
    private readonly Task running;

    public InProcessService(TimeProvider clock, string config, string? searchPath = null)
    {
        sharedError = TextWriter.Synchronized(error);
        var terminal = new Terminal(Stream.Null, sharedError, () => Stream.Null, _ => null, clock)
        {
            Machine = Machine.None with { Root = "", SearchPath = searchPath },
        };
        var planner = new ServicePlanner(terminal);
        services = new FileServices(terminal, config, onlyName: null, new ServiceResolver(terminal, planner.PolicyFor))
        {
            Output = Stream.Null,
            WritesJson = false,
            Applied = planner.SaveBesideStates,
        };
        runner = new HostRunner(new ServiceHost(terminal, lead: ""), services);
        running = Task.Factory.StartNew(runner.Run, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    public string Error
    {
        get
        {
            lock (sharedError)
                return error + running.Exception?.ToString();
        }
    }

    public bool HasExited => running.IsCompleted;

    public void RequestReload() => runner.RequestReload();

    public void StopCleanly()
    {
        runner.RequestStop();
        running.GetAwaiter().GetResult();
    }

    public void Dispose()
    {
        runner.RequestStop();
        Task.WaitAny(running);
        runner.Dispose();
        services.Dispose();
    }
}
