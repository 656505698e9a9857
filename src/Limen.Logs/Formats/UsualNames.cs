using System.Text;
using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Formats;

/// <summary>Finds the source and the time in a log that has no fixed names for them.</summary>
internal static class UsualNames
{
    // Best first, in letters and digits only. The peer's own address comes before any that a forwarded-for header can
    // set.
    private static readonly string[] Sources =
    [
        "srcip",
        "sourceip",
        "idorigh",
        "remoteaddr",
        "requestremoteip",
        "requestremoteaddr",
        "remoteip",
        "clientaddr",
        "clientip",
        "cip",
        "requestclientip",
        "clienthost",
        "sourceipaddress",
        "srcipaddr",
        "sourceaddress",
        "srcaddr",
        "clientaddress",
        "clientipaddress",
        "calleripaddress",
        "remoteaddress",
        "remotehost",
        "httprequestremoteip",
        "httprequestclientip",
        "sourcenetworkaddress",
        "downstreamdirectremoteaddress",
        "downstreamremoteaddress",
        "src",
        "ipaddress",
        "ipaddr",
        "ip",
        "client",
        "source",
        "peer",
    ];

    private static readonly string[] Times =
    [
        "timestamp",
        "time",
        "ts",
        "timegenerated",
        "startutc",
        "datetime",
        "dateandtime",
        "eventtime",
        "timeiso8601",
        "timelocal",
        "edgestarttimestamp",
        "starttime",
        "timecreated",
        "createddatetime",
        "createdat",
        "eventcreated",
        "startlocal",
        "date",
        "epoch",
        "envelopetime",
    ];

    private static readonly string[] Agents =
    [
        "agent",
        "useragent",
        "httpuseragent",
        "csuseragent",
        "requestheadersuseragent",
        "requestuseragent",
        "useragentoriginal",
    ];

    private static readonly string[] Users = ["user", "username", "csusername", "remoteuser", "login", "account"];

    /// <summary>The field that best tells an operator who a source is.</summary>
    public static string? Label(IReadOnlyList<FieldSample> fields, bool prefersUser)
    {
        string[] names = prefersUser ? [.. Users, .. Agents] : [.. Agents, .. Users];
        return Ranked(
                fields,
                name => Array.IndexOf(names, Plain(name)),
                field => field.Values.Exists(value => value != "-"))
            .FirstOrDefault()
            ?.Name;
    }

    public static bool IsUsual(string name) => Sources.Contains(Plain(name)) || TimeRank(name) >= 0;

    /// <summary>Whether a field holds addresses under a usual name, or is the one that the user named.</summary>
    public static bool HasSource(IReadOnlyList<FieldSample> fields, string? named) =>
        named is null
            ? SourcesAmong(fields).Any(field => field.Values.Exists(IsAddress))
            : fields.Any(field => field.Name.Equals(named, StringComparison.OrdinalIgnoreCase));

    /// <summary>The same, whatever the field holds.</summary>
    public static bool OffersSource(IReadOnlyList<FieldSample> fields, string? named) =>
        named is null ? SourcesAmong(fields).Any() || SourceOfNames(fields) is not null : HasSource(fields, named);

    public static Roles Choose(IReadOnlyList<FieldSample> fields, PolicyInput given)
    {
        var sources = SourcesAmong(fields).Select(field => field.Name).ToList();
        var times = Ranked(fields, TimeRank, field => field.Values.Exists(IsStamp))
            .Select(field => field.Name)
            .ToList();
        if (times.Count > 1)
            times.Remove(Dialect.EnvelopePrefix + "time");
        var date = fields.FirstOrDefault(field => Plain(field.Name) == "date");
        var clock = fields.FirstOrDefault(field => Plain(field.Name) == "time");
        if (date is not null && clock is not null && HoldsOnlyTimesOfDay(clock))
        {
            times[times.IndexOf(date.Name)] = $"{date.Name}{Roles.Joiner}{clock.Name}";
            times.Remove(clock.Name);
        }

        var notes = new List<string>();
        if (given.Source is null && sources.Count == 0 && SourceOfNames(fields) is { } names)
        {
            sources.Add(names.Name);
            notes.Add($"took '{names.Name}' as the source, although it holds no address; --source changes that");
        }

        return new Roles(
            given.Source ?? Take(sources, "source", "--source"),
            given.Time ?? Take(times, "time", "--time"),
            notes);

        string Take(List<string> candidates, string role, string flag)
        {
            if (candidates.Count == 0)
            {
                throw new InputException(
                    $"no field is clearly the {role}. Name it with {flag} FIELD; "
                        + $"the fields are {string.Join(", ", fields.Select(field => field.Name))}.");
            }

            if (candidates.Count > 1)
            {
                notes.Add(
                    $"took '{candidates[0]}' as the {role}, "
                        + $"not {string.Join(" or ", candidates.Skip(1).Select(name => $"'{name}'"))}; "
                        + $"{flag} changes that");
            }

            return candidates[0];
        }
    }

    /// <summary>
    /// Lower-case letters and digits alone, so that "Source IP", "source.ip" and "source_ip" are one name.
    /// </summary>
    public static string Plain(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    // "source" is as often the log's file, or the program that wrote it.
    private static IEnumerable<FieldSample> SourcesAmong(IReadOnlyList<FieldSample> fields) =>
        Ranked(fields, name => Array.IndexOf(Sources, Plain(name)), field => field.Values.Exists(IsAddress))
            .Where(field => Plain(field.Name) != "source" || field.Values.Count == 0 || field.Values.Exists(IsAddress));

    /// <summary>A field <c>source</c> of names, unless those are files or streams, or another has addresses.</summary>
    private static FieldSample? SourceOfNames(IReadOnlyList<FieldSample> fields)
    {
        var named = fields.FirstOrDefault(field => Plain(field.Name) == "source");
        var hasRival = fields.Any(field => field.Values.Exists(value => PatternHint.AddressIn(value) is not null));
        var holdsNames = named is not null && !named.Values.TrueForAll(IsFileOrStream);
        return holdsNames && !hasRival ? named : null;

        static bool IsFileOrStream(string value) =>
            value is "stdout" or "stderr" || value.StartsWith('/') || value.Contains(".go:", StringComparison.Ordinal);
    }

    private static bool HoldsOnlyTimesOfDay(FieldSample field) =>
        !field.Values.Exists(IsStamp) && field.Values.Exists(value => value.Contains(':', StringComparison.Ordinal));

    private static int TimeRank(string name)
    {
        var plain = Plain(name);
        var rank = Array.IndexOf(Times, plain);
        if (rank < 0 && plain.EndsWith("utc", StringComparison.Ordinal))
            return Array.IndexOf(Times, plain[..^"utc".Length]);
        return rank;
    }

    private static IEnumerable<FieldSample> Ranked(
        IEnumerable<FieldSample> fields,
        Func<string, int> rank,
        Func<FieldSample, bool> fits) =>
        fields
            .Where(field => rank(field.Name) >= 0)
            .OrderByDescending(fits)
            .ThenByDescending(field => field.Values.Count > 0)
            .ThenBy(field => rank(field.Name));

    private static bool IsAddress(string value) => AddressParser.TryParseWrapped(Encoding.UTF8.GetBytes(value), out _);

    public static bool IsStamp(string value) =>
        StampParser.Parse(Encoding.UTF8.GetBytes(value), DateOrder.Unknown, out var stamp) is null
        && stamp.WallSeconds >= Stamp.EarliestPlausible;
}
