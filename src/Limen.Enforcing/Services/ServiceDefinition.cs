using Limen.Enforcing.Host;
using Limen.Enforcing.Setup;
using Limen.Logs.Inputs;

namespace Limen.Enforcing.Services;

internal enum Bans
{
    ByFail2ban,
    ByNftables,
    None,
}

/// <summary>What a service reads: logs, folders and globs by their full paths, or else a part of the journal.</summary>
internal sealed record ServiceInput(IReadOnlyList<string> Logs, IReadOnlyList<string> Journal)
{
    public bool IsSameAs(ServiceInput other) => Logs.SequenceEqual(other.Logs) && Journal.SequenceEqual(other.Journal);

    public override string ToString() => Logs.Count > 0 ? string.Join(" and ", Logs) : Host.Journal.NameOf(Journal);
}

/// <summary>One policy's service on a host.</summary>
/// <param name="Policy">The policy.</param>
/// <param name="Input">What it reads.</param>
/// <param name="Ports">What a ban closes.</param>
/// <param name="Program">The full path of <c>limen</c>.</param>
/// <param name="Bans">Who bans.</param>
internal sealed record Service(Policy Policy, ServiceInput Input, BannedPorts Ports, ServiceProgram Program, Bans Bans)
{
    public ServiceName Name => ServiceName.Of(Policy);

    public IReadOnlyList<string> Logs => Input.Logs;

    public bool IsForDocker => Logs.Any(DockerFiles.AreAt);

    /// <summary>Whether the groups that read logs are not enough for some log.</summary>
    public bool MustReadAnyFile => Logs.Any(SetupChecks.IsClosedToLogGroup);
}

/// <summary>Where a service finds limen, and any binary to copy there, since it cannot run one from a home.</summary>
internal sealed record ServiceProgram(string Path, string? ToCopy)
{
    public const string Local = "/usr/local/bin/limen";

    public const string HowToBuild =
        "Build the Debian package with `packaging/build-deb`, or the native binary with "
        + "`dotnet publish src/Limen.Cli -c Release -o artifacts/native`, and use that.";

    public static ServiceProgram For(string? native) =>
        System.IO.Path.GetDirectoryName(native) is "/usr/bin" or "/usr/local/bin"
            ? new ServiceProgram(native!, ToCopy: null)
            : new ServiceProgram(Local, native);
}
