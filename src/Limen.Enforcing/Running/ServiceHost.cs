using Limen.Enforcing.Configuring;
using Limen.Enforcing.Host;

namespace Limen.Enforcing.Running;

/// <summary>The process as a service of the host's file sees it. Its messages name keys, and not flags.</summary>
/// <param name="process">The process.</param>
/// <param name="lead">Starts each message, where several services share a log.</param>
internal sealed class ServiceHost(IHost process, string lead) : IHost
{
    public TimeProvider Clock => process.Clock;

    public Machine Machine => process.Machine;

    public HeapTrimmer? HeapTrimmer => process.HeapTrimmer;

    public Func<Stream> OpenInput => process.OpenInput;

    public string? Variable(string name) => process.Variable(name);

    public string Worded(string message) => SettingKeys.InKeys(message);

    public void Tell(string message) => process.Tell(lead + Worded(message));

    public void Warn(string message) => process.Warn(lead + Worded(message));
}
