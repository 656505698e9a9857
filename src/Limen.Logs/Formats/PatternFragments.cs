namespace Limen.Logs.Formats;

/// <summary>Parts that the built-in patterns share. An address is the group <c>source</c>.</summary>
internal static class PatternFragments
{
    /// <summary>An address with no port.</summary>
    public const string Address = "(?<source>[0-9A-Fa-f]*[.:][0-9A-Fa-f.:]*[0-9A-Fa-f:])";

    /// <summary>Many programs put no brackets round an IPv6 address, so the port must be taken off here.</summary>
    public const string AddressAndPort = $@"\[?{Address}\]?:[0-9]+";

    /// <summary>What stands between the quotes of a JSON or logfmt value, which no client's text can end.</summary>
    public const string Escaped = @"[^""\\]*(?:\\.[^""\\]*)*";

    /// <summary>A logfmt value.</summary>
    public const string PairValue = $@"(?:""{Escaped}""|[^\s""]*)";

    /// <summary>An address whose port may be missing. An IPv6 address can then have one only in brackets.</summary>
    public const string AddressAndAnyPort = $@"(?:(?<source>[0-9.]+)(?::[0-9]+)?|\[{Address}\](?::[0-9]+)?|{Address})";
}
