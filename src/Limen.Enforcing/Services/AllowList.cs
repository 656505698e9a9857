using System.Net;

namespace Limen.Enforcing.Services;

/// <summary>Those that the host's file never lets a service ban.</summary>
internal sealed record AllowList(IReadOnlyList<IPNetwork> Networks, IReadOnlyList<string> Names)
{
    public static AllowList Empty { get; } = new([], []);

    public IEnumerable<string> Entries => Networks.Select(NetworkText.Of).Concat(Names);

    /// <summary>A last part of digits is a mistyped address, which the resolver might even accept.</summary>
    public static bool IsHostName(string text) =>
        text.Length <= 253
        && Uri.CheckHostName(text) == UriHostNameType.Dns
        && char.IsLetter(text.TrimEnd('.').Split('.')[^1][0]);
}
