using Limen.Enforcing.Host;
using Limen.Logs.Inputs;

namespace Limen.Enforcing.Services;

/// <summary>What a service reads: logs, folders and globs by their full paths, or else a part of the journal.</summary>
internal sealed record ServiceInput(IReadOnlyList<string> Logs, IReadOnlyList<string> Journal)
{
    public bool IsForDocker => Logs.Any(DockerFiles.AreAt);

    public bool IsSameAs(ServiceInput other) => Logs.SequenceEqual(other.Logs) && Journal.SequenceEqual(other.Journal);

    public override string ToString() => Logs.Count > 0 ? string.Join(" and ", Logs) : Host.Journal.NameOf(Journal);
}
