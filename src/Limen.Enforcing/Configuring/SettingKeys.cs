using System.Text.RegularExpressions;

namespace Limen.Enforcing.Configuring;

internal enum SettingKind
{
    Switch,
    Text,
    Number,

    /// <summary>A list of texts, for which one text may stand.</summary>
    List,

    /// <summary>A program and its arguments.</summary>
    Command,
}

/// <summary>A key of the host's file. Those of a service are named as their flags.</summary>
/// <param name="Name">As the file spells it.</param>
/// <param name="Kind">The kind of its value.</param>
/// <param name="ShapesPlan">Whether a plan that was made under another value is out of date.</param>
internal sealed record SettingKey(string Name, SettingKind Kind, bool ShapesPlan = false);

internal static partial class SettingKeys
{
    public const string ServiceTable = "service";
    public const string NotifyTable = "notify";

    public static readonly SettingKey Allow = new("allow", SettingKind.List);
    public static readonly SettingKey StateFolder = new("state-dir", SettingKind.Text);

    public static readonly SettingKey Mail = new("mail", SettingKind.List);
    public static readonly SettingKey Webhook = new("webhook", SettingKind.Text);
    public static readonly SettingKey Command = new("command", SettingKind.Command);
    public static readonly SettingKey Digest = new("digest", SettingKind.Text);
    public static readonly SettingKey Mute = new("mute", SettingKind.List);

    public static readonly SettingKey Log = new("log", SettingKind.List, ShapesPlan: true);
    public static readonly SettingKey Journal = new("journal", SettingKind.List, ShapesPlan: true);
    public static readonly SettingKey Port = new("port", SettingKind.List);
    public static readonly SettingKey Trial = new("trial", SettingKind.Switch);
    public static readonly SettingKey Strict = new("strict", SettingKind.Switch, ShapesPlan: true);
    public static readonly SettingKey NoBait = new("no-bait", SettingKind.Switch, ShapesPlan: true);
    public static readonly SettingKey NotBait = new("not-bait", SettingKind.List, ShapesPlan: true);
    public static readonly SettingKey Policy = new("policy", SettingKind.Text);
    public static readonly SettingKey Ban = new("ban", SettingKind.Text);
    public static readonly SettingKey OnBan = new("on-ban", SettingKind.Command);
    public static readonly SettingKey OnUnban = new("on-unban", SettingKind.Command);
    public static readonly SettingKey Redis = new("redis", SettingKind.Text);
    public static readonly SettingKey RedisTimeout = new("redis-timeout", SettingKind.Text);
    public static readonly SettingKey Metrics = new("metrics", SettingKind.Text);
    public static readonly SettingKey MaxSources = new("max-sources", SettingKind.Number);

    public static readonly SettingKey Format = new("format", SettingKind.Text, ShapesPlan: true);
    public static readonly SettingKey Pattern = new("pattern", SettingKind.Text, ShapesPlan: true);
    public static readonly SettingKey Hit = new("hit", SettingKind.List, ShapesPlan: true);
    public static readonly SettingKey Success = new("success", SettingKind.List, ShapesPlan: true);
    public static readonly SettingKey Account = new("account", SettingKind.Text, ShapesPlan: true);
    public static readonly SettingKey Where = new("where", SettingKind.List, ShapesPlan: true);
    public static readonly SettingKey Source = new("source", SettingKind.Text, ShapesPlan: true);
    public static readonly SettingKey Time = new("time", SettingKind.Text, ShapesPlan: true);
    public static readonly SettingKey Ignore = new("ignore", SettingKind.List, ShapesPlan: true);
    public static readonly SettingKey Ipv4Prefix = new("ipv4-prefix", SettingKind.Number, ShapesPlan: true);
    public static readonly SettingKey Ipv6Prefix = new("ipv6-prefix", SettingKind.Number, ShapesPlan: true);
    public static readonly SettingKey Timezone = new("timezone", SettingKind.Text, ShapesPlan: true);
    public static readonly SettingKey Year = new("year", SettingKind.Number, ShapesPlan: true);
    public static readonly SettingKey DateOrder = new("date-order", SettingKind.Text, ShapesPlan: true);

    public static IReadOnlyList<SettingKey> OfTop { get; } = [Allow, StateFolder];

    public static IReadOnlyList<SettingKey> OfNotify { get; } = [Mail, Webhook, Command, Digest, Mute];

    public static IReadOnlyList<SettingKey> OfLog { get; } =
    [
        Format, Pattern, Hit, Success, Account, Where, Source, Time, Ignore, Ipv4Prefix, Ipv6Prefix, Timezone, Year,
        DateOrder,
    ];

    public static IReadOnlyList<SettingKey> OfService { get; } =
    [
        Log, Journal, Port, Trial, Strict, NoBait, NotBait, Policy, Ban, OnBan, OnUnban, Redis, RedisTimeout, Metrics,
        MaxSources, .. OfLog,
    ];

    /// <summary>Names keys in place of their flags. A whole command in backticks stays as it is.</summary>
    public static string InKeys(string message) =>
        FlagOrCommand().Replace(message, match =>
            OfService.Any(key => key.Name == match.Groups["flag"].Value) ? $"`{match.Groups["flag"]}`" : match.Value);

    [GeneratedRegex("`[^`]*`|(?<![^ (])--(?<flag>[a-z0-9-]+)")]
    private static partial Regex FlagOrCommand();
}
