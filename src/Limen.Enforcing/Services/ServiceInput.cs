using Limen.Logs.Inputs;
using Limen.Logs.Values;

namespace Limen.Enforcing.Services;

/// <summary>What a service reads: logs, folders and globs by their full paths, or else a part of the journal.</summary>
internal sealed record ServiceInput(IReadOnlyList<string> Logs, IReadOnlyList<string> Journal)
{
    public bool IsForDocker => Logs.Any(DockerFiles.AreAt);

    /// <exception cref="InputException">No service could read one of these.</exception>
    public static ServiceInput Checked(IReadOnlyList<string> logs, IReadOnlyList<string> units)
    {
        if (logs.Any(path => path is "" or "-"))
        {
            throw new InputException(
                "--log needs the path of a file, a folder or a glob, since a service has no standard input. "
                    + "For Docker, give '/var/lib/docker/containers/*/*-json.log'.");
        }

        Host.Journal.Check(units);
        return new ServiceInput(logs, units);
    }

    public bool IsSameAs(ServiceInput other) => Logs.SequenceEqual(other.Logs) && Journal.SequenceEqual(other.Journal);

    public override string ToString() => Logs.Count > 0 ? string.Join(" and ", Logs) : Host.Journal.NameOf(Journal);
}
