using System.Net;
using Limen.Enforcing.Services;
using Limen.Logs.Counting;
using Limen.Logs.Events;
using Limen.Logs.Formats;
using Limen.Logs.Inputs;
using Limen.Logs.Values;
using static Limen.Enforcing.Configuring.SettingKeys;

namespace Limen.Enforcing.Configuring;

/// <summary>One <c>[service.NAME]</c> of the host's file. What it leaves out is found on the host later.</summary>
internal sealed class ServiceSettings : SettingsTable
{
    /// <exception cref="InputException">A value is wrong, or two do not go together.</exception>
    public ServiceSettings(string name, string filePath, int line, IReadOnlyDictionary<SettingKey, Setting> settings)
        : base(filePath, line, settings)
    {
        Name = name;
        if (Limen.Policy.NameFault(name) is not null)
            throw Fault(key: null, "a service's name must have 1 to 200 characters, and no control character.");
        Input = ReadInput();
        Ports = Checked(Port, () => Has(Port) ? BannedPorts.Parse(List(Port)) : null);
        Ignored = Checked(Ignore, () => List(Ignore).SelectMany(IgnoredBy).ToList());
        Checked(SettingKeys.Metrics, () => List(SettingKeys.Metrics).Select(MetricsAddress.Parse).ToList());
        RedisWait = Checked(RedisTimeout, ReadRedisWait);
        MostSources = Number(MaxSources, 1, int.MaxValue) ?? Limits.TrackedSources;
        FirstYear = Number(Year, Stamp.FirstYear, Stamp.LastYear);
        CheckLogOptions();
        CheckRule();
    }

    public string Name { get; }

    public ServiceName ServiceName => ServiceName.Of(Name);

    /// <summary>Null unless it names a log or a journal.</summary>
    public ServiceInput? Input { get; }

    public BannedPorts? Ports { get; }

    public IReadOnlyList<IPNetwork> Ignored { get; }

    public TimeSpan RedisWait { get; }

    public int MostSources { get; }

    public int? FirstYear { get; }

    public bool UsesFirewall => !IsOn(Trial) && Text(SettingKeys.Ban) != "none";

    public bool RunsHooks => !IsOn(Trial) && (Has(OnBan) || Has(OnUnban));

    /// <summary>The format that it names by its key or, if that is one with logins, by its own name.</summary>
    public LogFormat? NamedFormat
    {
        get
        {
            if (Has(Format) || Has(Pattern))
                return KnownFormats.Find(Text(Format));
            return KnownFormats.Find(Name) is { IsAboutLogins: true } named ? named : null;
        }
    }

    /// <summary>A plan that was made under another of these is out of date.</summary>
    public string PlanDigest =>
        Digest([Name, DigestOf(OfService.Where(key => key.ShapesPlan)), .. Ignored.Select(NetworkText.Of)]);

    /// <summary>Its log options in place of those that are known, except that <c>ignore</c> adds to them.</summary>
    public PolicyInput Over(PolicyInput known) =>
        known with
        {
            Format = Text(Format) ?? (Has(Pattern) ? null : known.Format),
            Pattern = Text(Pattern) ?? (Has(Format) ? null : known.Pattern),
            Hit = Has(Hit) ? List(Hit) : known.Hit,
            Success = Has(Success) ? List(Success) : known.Success,
            Account = Text(Account) ?? known.Account,
            Where = Has(Where) ? List(Where) : known.Where,
            Source = Text(SettingKeys.Source) ?? known.Source,
            Time = Text(Time) ?? known.Time,
            Ignore = [.. known.Ignore.Union(Ignored)],
            Ipv4Prefix = Number(Ipv4Prefix, 1, 32) ?? known.Ipv4Prefix,
            Ipv6Prefix = Number(Ipv6Prefix, 1, 128) ?? known.Ipv6Prefix,
            Timezone = Text(Timezone) ?? known.Timezone,
            DateOrder = Text(SettingKeys.DateOrder) ?? known.DateOrder,
        };

    private ServiceInput? ReadInput()
    {
        if (Has(Log) && Has(SettingKeys.Journal))
            throw Fault(SettingKeys.Journal, "a service reads `log` or `journal`, and not both. Take one out.");
        var key = Has(Log) ? Log : SettingKeys.Journal;
        if (!Has(key))
            return null;
        if (List(key).Count == 0)
            throw Fault(key, $"`{key.Name}` names nothing. Name what to read, or take the line out.");
        var input = Checked(key, () => ServiceInput.Checked(List(Log), List(SettingKeys.Journal)));
        return input with { Logs = [.. input.Logs.Select(FullPath)] };
    }

    private IEnumerable<IPNetwork> IgnoredBy(string entry)
    {
        if (entry is ['@', _, ..])
            return NetworkFile.Read(LogInput.Of(FullPath(entry[1..]), () => Stream.Null, out _));
        return Addresses.ParseNetwork(entry) is { } network
            ? [network]
            : throw new InputException($"'{entry}' is not an address, a network such as 10.0.0.0/8, or @FILE.");
    }

    private TimeSpan ReadRedisWait() =>
        Text(RedisTimeout) is { } text
            ? TimeSpan.FromSeconds(Durations.Seconds($"--{RedisTimeout.Name}", text))
            : SharedStore.LiveTimeout;

    /// <summary>Each by itself first, so that a fault gets its own line.</summary>
    private void CheckLogOptions()
    {
        var all = Over(new PolicyInput());
        (SettingKey Key, PolicyInput Input)[] parts =
        [
            (Format, new() { Format = all.Format }),
            (Pattern, new() { Format = all.Format, Pattern = all.Pattern }),
            (Hit, new() { Hit = all.Hit }),
            (Success, new() { Success = all.Success }),
            (Where, new() { Where = all.Where }),
            (Timezone, new() { Timezone = all.Timezone }),
            (SettingKeys.DateOrder, new() { DateOrder = all.DateOrder }),
        ];
        foreach (var (key, input) in parts)
            Checked(key, () => new LogOptions(input, Windows.Day, TimeProvider.System));
    }

    private void CheckRule()
    {
        if (Text(SettingKeys.Ban) is not (null or "nftables" or "none"))
            throw Fault(SettingKeys.Ban, "`ban` must be \"nftables\" or \"none\". For another way, add `on-ban`.");
        if (Has(SettingKeys.Policy) && Array.Find([Strict, NoBait, NotBait], Has) is { } idle)
            throw Fault(idle, $"`{idle.Name}` shapes a plan, and with `policy` none is made. Take one out.");
    }
}
