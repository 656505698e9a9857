using System.CommandLine;
using System.Globalization;
using Limen.Cli.Host;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Services;
using Limen.Logs.Events;
using Limen.Logs.Values;
using static Limen.Enforcing.Configuring.SettingKeys;

namespace Limen.Cli.Options;

/// <summary>The flags that <c>protect</c> writes into a service's table.</summary>
internal sealed class ServiceTableFlags
{
    private readonly Command command;
    private readonly Terminal terminal;
    private readonly ServiceInputFlags inputs;
    private readonly LogFlags logs;
    private readonly Option<bool> trial = Flag.Switch("--trial", "Ban nobody; `limen status` shows whom it would.");
    private readonly Option<bool> noTrial = Flag.Switch("--no-trial", "End a trial, and ban.");

    private readonly Option<bool> sparing = Flag.Switch(
        "--sparing",
        "Change to the rule that spares users, which a new service has.");

    private readonly Option<bool> strict = Flag.Switch(
        "--strict",
        "Use the strict rule, whose bans grow to 30 days for anyone. It suits a service where anyone can sign up.");

    public ServiceTableFlags(Command command, Terminal terminal)
    {
        this.command = command;
        this.terminal = terminal;
        Array.ForEach([trial, noTrial], command.Add);
        inputs = new ServiceInputFlags(command);
        Array.ForEach([sparing, strict], command.Add);
        Bait = new BaitFlags(command);
        logs = new LogFlags(command, takesLogs: false);
    }

    public BaitFlags Bait { get; }

    /// <summary>Whether any is given that changes a table.</summary>
    public bool AreGiven(ParseResult parsed) =>
        parsed.Has(noTrial) || parsed.Has(sparing) || OfService.Any(key => Given(parsed, key) is not null);

    public bool ChooseRule(ParseResult parsed) => parsed.Has(sparing) || parsed.Has(strict);

    /// <summary>
    /// Checks them all, so that a fault names its flag and no line. Returns the log that they name, or null.
    /// </summary>
    public ServiceInput? Check(ParseResult parsed)
    {
        if (parsed.Has(sparing) && parsed.Has(strict))
            throw new InputException("Give --sparing or --strict, and not both.");
        if (parsed.Has(trial) && parsed.Has(noTrial))
            throw new InputException("Give --trial or --no-trial, and not both.");
        if (Given(parsed, NotBait)?.Contains("") == true)
            throw new InputException("--not-bait needs a name. Check the quoting of the command.");
        inputs.Ports(parsed);
        return inputs.Read(parsed, terminal.Machine, unknownUnit: message => throw new InputException(message));
    }

    public LogOptions LogOptions(ParseResult parsed) => logs.Read(parsed, terminal);

    public void WriteInto(SettingsEditor file, string service, ParseResult parsed, LogOptions options)
    {
        SetOneOf(file, service, Log, Given(parsed, Log)?.Select(Path.GetFullPath), insteadOf: SettingKeys.Journal);
        SetOneOf(file, service, SettingKeys.Journal, Given(parsed, SettingKeys.Journal), insteadOf: Log);
        SetOneOf(file, service, Format, Given(parsed, Format), insteadOf: Pattern);
        SetOneOf(file, service, Pattern, Given(parsed, Pattern), insteadOf: Format);
        if (inputs.Ports(parsed) is { } ports)
            file.Set(service, Port, ports is { Protocol: "tcp", List: { } list } ? list.Split(',') : [ports.Flag]);
        if (parsed.Has(trial) || parsed.Has(noTrial))
            file.Switch(service, Trial, parsed.Has(trial));
        if (ChooseRule(parsed))
            file.Switch(service, Strict, parsed.Has(strict));
        if (Given(parsed, NoBait) is not null)
            file.Switch(service, NoBait, isOn: true);

        file.Extend(service, NotBait, Given(parsed, NotBait) ?? []);
        file.Extend(service, Ignore, options.Input.Ignore.Select(NetworkText.Of));
        SettingKey[] asGiven =
            [Hit, Success, Account, Where, SettingKeys.Source, Time, Timezone, SettingKeys.DateOrder];
        foreach (var key in asGiven)
        {
            if (Given(parsed, key) is { } texts)
                file.Set(service, key, texts);
        }

        if (Given(parsed, Ipv4Prefix) is not null)
            file.Set(service, Ipv4Prefix, options.Input.Ipv4Prefix.ToString(CultureInfo.InvariantCulture));
        if (Given(parsed, Ipv6Prefix) is not null)
            file.Set(service, Ipv6Prefix, options.Input.Ipv6Prefix.ToString(CultureInfo.InvariantCulture));
    }

    private static void SetOneOf(
        SettingsEditor file,
        string service,
        SettingKey key,
        IEnumerable<string>? texts,
        SettingKey insteadOf)
    {
        if (texts is null)
            return;
        file.Set(service, insteadOf, []);
        file.Set(service, key, [.. texts]);
    }

    /// <summary>The values of the flag that is named as a key, or null if that is not given.</summary>
    private string[]? Given(ParseResult parsed, SettingKey key)
    {
        var option = command.Options.FirstOrDefault(one => one.Name == $"--{key.Name}");
        return option is not null && parsed.Has(option)
            ? [.. parsed.GetResult(option)!.Tokens.Select(token => token.Value)]
            : null;
    }
}
