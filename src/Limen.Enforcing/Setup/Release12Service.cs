using System.Globalization;
using System.Text.Json;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Formats;
using Limen.Logs.Values;
using static Limen.Enforcing.Configuring.SettingKeys;

namespace Limen.Enforcing.Setup;

/// <summary>A service that <c>protect</c> of release 1.2 installed, whose flags are in its policy's tuning.</summary>
internal sealed class Release12Service(InstalledUnit unit, Policy policy, JsonElement flags)
{
    /// <summary>Whether it put the binary where the service runs it.</summary>
    public bool HasCopiedProgram => IsTrue("copiedProgram");

    /// <summary>Null for any other unit.</summary>
    /// <exception cref="InputException">Its policy cannot be read.</exception>
    public static Release12Service? Of(InstalledUnit unit, Machine machine)
    {
        if (!unit.IsOfRelease12)
            return null;
        var remedy = $"`sudo limen protect --remove --name {unit.Name.Short}` clears the way for a new one.";
        var policy = InputException.Load(machine.PathOf(unit.Name.PolicyPath), Limen.Policy.Load, remedy);
        return policy.Tuned("protect", JsonValueKind.Object) is { } flags ? new(unit, policy, flags) : null;
    }

    /// <summary>Writes its table, unless the file has one.</summary>
    public void AddTo(SettingsEditor file)
    {
        if (file.Settings.Find($"{unit.Name}") is not null)
            return;

        // The policy's name is part of each draw, and of each key in Redis.
        var name = ServiceName.Of(policy.Name) == unit.Name ? policy.Name : unit.Name.Short;
        var input = policy.Input;
        var isFound = Texts("journal").SequenceEqual(KnownFormats.Sshd.Service!.JournalMatches);
        file.AddService(name);
        file.Set(name, Log, Texts("log"));
        file.Set(name, SettingKeys.Journal, isFound ? [] : Texts("journal"));
        file.Set(name, Port, Texts("port"));
        file.Switch(name, Trial, !unit.Text.Contains("--ban nftables", StringComparison.Ordinal));
        file.Switch(name, Strict, policy.Remember is { IsSparing: false });
        file.Switch(name, NoBait, IsTrue("noBait"));
        file.Set(name, NotBait, Texts("notBait"));
        file.Set(name, Format, OneOrNone(input.Format == name ? null : input.Format));
        file.Set(name, Hit, input.Hit);
        file.Set(name, Where, input.Where);
        file.Set(name, SettingKeys.Source, OneOrNone(input.Source));
        file.Set(name, Time, OneOrNone(input.Time));
        file.Set(name, Ignore, [.. input.Ignore.Select(NetworkText.Of)]);
        file.Set(name, Ipv4Prefix, UnlessUsual(input.Ipv4Prefix, Addresses.DefaultIpv4Prefix));
        file.Set(name, Ipv6Prefix, UnlessUsual(input.Ipv6Prefix, Addresses.DefaultIpv6Prefix));
        file.Set(name, Timezone, OneOrNone(input.Timezone));
        file.Set(name, SettingKeys.DateOrder, OneOrNone(input.DateOrder));
    }

    private static string[] OneOrNone(string? text) => text is null ? [] : [text];

    private static string[] UnlessUsual(int number, int usual) =>
        number == usual ? [] : [number.ToString(CultureInfo.InvariantCulture)];

    private bool IsTrue(string name) =>
        flags.TryGetProperty(name, out var value) && value.ValueKind == JsonValueKind.True;

    private string[] Texts(string name) =>
        flags.TryGetProperty(name, out var list) && list.ValueKind == JsonValueKind.Array
            ? [.. list.EnumerateArray().Select(item => item.ToString())]
            : [];
}
