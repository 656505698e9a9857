using System.Net;

namespace Limen;

/// <summary>The log options that define a source and a hit, as a policy file keeps them.</summary>
internal sealed record PolicyInput
{
    public string? Format { get; init; }

    public string? Pattern { get; init; }

    public IReadOnlyList<string> Hit { get; init; } = [];

    /// <summary>The tests that make an event a login, in a format that does not know its own.</summary>
    public IReadOnlyList<string> Success { get; init; } = [];

    /// <summary>The field that names the account.</summary>
    public string? Account { get; init; }

    public IReadOnlyList<string> Where { get; init; } = [];

    public string? Weight { get; init; }

    public string? Source { get; init; }

    public string? Time { get; init; }

    public IReadOnlyList<IPNetwork> Ignore { get; init; } = [];

    public int Ipv4Prefix { get; init; } = Addresses.DefaultIpv4Prefix;

    public int Ipv6Prefix { get; init; } = Addresses.DefaultIpv6Prefix;

    public string? Timezone { get; init; }

    public string? DateOrder { get; init; }

    public bool DescribesLogins => Success.Count > 0 || Account is not null;

    /// <summary>Whether names keep their case. With neither a format nor a pattern, it may meet an SSH log.</summary>
    public bool MayKeepCase => (Format is null && Pattern is null) || AccountNames.KeepCaseIn(Format);

    /// <summary>
    /// The oldest version of the file that can hold these options, so that older programs read what they can.
    /// </summary>
    public int FileVersion => Ipv4Prefix == Addresses.DefaultIpv4Prefix && Pattern is null && Weight is null ? 1 : 2;
}
