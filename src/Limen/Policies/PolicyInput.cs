using System.Net;

namespace Limen;

/// <summary>The log options that define a source and a hit, as a policy file keeps them.</summary>
internal sealed record PolicyInput
{
    public string? Format { get; init; }

    public IReadOnlyList<string> Hit { get; init; } = [];

    public IReadOnlyList<string> Where { get; init; } = [];

    public string? Source { get; init; }

    public string? Time { get; init; }

    public IReadOnlyList<IPNetwork> Ignore { get; init; } = [];

    public int Ipv6Prefix { get; init; } = Addresses.DefaultIpv6Prefix;

    public string? Timezone { get; init; }

    public string? DateOrder { get; init; }
}
