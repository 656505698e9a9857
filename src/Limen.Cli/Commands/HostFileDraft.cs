using System.CommandLine;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Enforcing.Actions;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Enforcing.Setup;
using Limen.Logs.Events;
using Limen.Logs.Formats;
using Limen.Logs.Values;

namespace Limen.Cli.Commands;

/// <summary>The first half of <c>protect</c>: the host's file as its flags would leave it. It writes nothing.</summary>
internal sealed class HostFileDraft
{
    private readonly Terminal terminal;
    private readonly Machine machine;
    private readonly bool hadFile;
    private readonly List<InstalledUnit> units;
    private readonly List<string> earlierTables;

    /// <exception cref="InputException">The file is wrong.</exception>
    public HostFileDraft(Terminal terminal)
    {
        this.terminal = terminal;
        machine = terminal.Machine;
        var path = machine.PathOf(HostSettings.UsualPath);
        hadFile = File.Exists(path);
        Editor = new SettingsEditor(hadFile ? HostSettings.ReadText(path) : null, HostSettings.UsualPath);
        earlierTables = [.. Editor.Settings.Services.Select(service => service.Name)];
        units = InstalledUnit.AllOn(machine);
    }

    public SettingsEditor Editor { get; }

    /// <summary>What the operator should hear of how the file was made.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>
    /// Whether a call that names nothing means SSH. A file that the operator has taken a table out of must not get it
    /// back.
    /// </summary>
    public bool NeedsFirstService => !hadFile || (earlierTables.Count == 0 && !units.Exists(unit => unit.RunsFile));

    public void AddServicesOfRelease12()
    {
        foreach (var service in units.Select(unit => Release12Service.Of(unit, machine)))
            service?.AddTo(Editor);
    }

    /// <summary>Writes the flags into the table that they are for, which it adds if need be, and names that.</summary>
    public string Write(ServiceTableFlags flags, ParseResult parsed, string? givenName)
    {
        if (givenName is not null && Policy.NameFault(givenName) is { } fault)
            throw new InputException($"--name: {fault}");
        var input = flags.Check(parsed);
        var options = flags.LogOptions(parsed);
        var name = givenName ?? UsualName();
        var table = Editor.Settings.Find(name);
        var isNewAndUndescribed = table is null && input is null && options.Format is null;
        if (isNewAndUndescribed && !machine.Has("sshd") && MeansSsh(name))
        {
            throw new InputException(
                "This host has no sshd. For other logins, name their log with --log PATH or --journal UNIT.");
        }

        name = table?.Name ?? name;
        Editor.AddService(name);
        flags.WriteInto(Editor, name, parsed, options);
        if (Editor.Settings.Find(name) is { Input: null, NamedFormat: null })
            Editor.Set(name, SettingKeys.Format, KnownFormats.Sshd.Name);
        return name;

        string UsualName()
        {
            if (input is null)
                return options.Format?.Name ?? KnownFormats.Sshd.Name;
            if (Editor.Settings.Services.FirstOrDefault(service => Reads(service, input)) is { } same)
                return same.Name;
            var format = options.Format?.Name ?? FormatShownBy(input, flags, parsed, options);
            return Editor.Settings.Find(format) is null ? format : throw NameTaken(ServiceName.Of(format));
        }
    }

    /// <summary>Refuses a file that systemd's units cannot run.</summary>
    public void Check()
    {
        var settings = Editor.Settings;
        if (settings.StateFolder is not null)
        {
            throw new InputException(
                $"{HostSettings.UsualPath}: `state-dir` is for a host without systemd, where `limen run` runs the "
                    + "file. Take that line out.");
        }

        var foreign = units.Find(unit =>
            unit is { RunsFile: false, IsOfRelease12: false } && settings.Find($"{unit.Name}") is not null);
        if (foreign is not null)
            throw NameTaken(foreign.Name);
    }

    /// <summary>Only when a table is first written, so that an entry which is taken out stays out.</summary>
    public void AllowWhatFail2banIgnores(IEnumerable<ServiceDefinition> services)
    {
        var jails = new Fail2banJails(machine);
        var entries = services.Where(service => !earlierTables.Contains(service.FromFile!.Name))
            .SelectMany(service => jails.Ignored(jails.EnabledFor(service.Options.Format)))
            .Distinct()
            .ToLookup(entry => Fail2banJails.AsAllowed(entry) is not null);
        var allowed = Editor.Allow(entries[true].SelectMany(entry => Fail2banJails.AsAllowed(entry)!));
        if (allowed.Count > 0)
            Notes.Add($"fail2ban's ignoreip goes on the allow list: {string.Join(", ", allowed)}.");
        foreach (var entry in entries[false])
            terminal.Warn($"fail2ban's ignoreip has '{entry}', which Limen cannot use. Add what it means to `allow`.");
    }

    /// <summary>
    /// Only when the file is first written, so that an operator who takes the table out is not asked again.
    /// </summary>
    public void OfferMail(bool mayAsk)
    {
        if (hadFile || !machine.Has(NoticeSender.MailProgram))
            return;
        const string Offer = "Mail root when an account is attacked, a user is banned or Limen fails?";
        if (mayAsk && !terminal.Confirm(Offer))
            return;
        Editor.AddNotifyByMail("root");
        Notes.Add("Findings go to root by mail. To try that: sudo limen notify --test");
    }

    private static bool MeansSsh(string name) => KnownFormats.Find(name) is null || name == KnownFormats.Sshd.Name;

    private static InputException NameTaken(ServiceName name) =>
        new(
            $"{name} is already installed, for another log or by `limen setup`. Give this one another --name, "
                + $"or first run `sudo limen protect --remove --name {name.Short}`.");

    private bool Reads(ServiceSettings service, ServiceInput input)
    {
        try
        {
            var own = new ServiceFinder(terminal).InputOf(service);
            return own.Logs.ToHashSet().SetEquals(input.Logs) && own.Journal.ToHashSet().SetEquals(input.Journal);
        }
        catch (InputException)
        {
            // It has no log now, so it is not the one that is meant.
            return false;
        }
    }

    private string FormatShownBy(ServiceInput input, ServiceTableFlags flags, ParseResult parsed, LogOptions options)
    {
        if (KnownFormats.SuggestedBy(input.Journal.Concat(input.Logs)) is { } suggested)
            return suggested.Name;

        const string Unnamed = "unnamed";
        var scratch = new SettingsEditor(text: null, HostSettings.UsualPath);
        scratch.AddService(Unnamed);
        flags.WriteInto(scratch, Unnamed, parsed, options);
        return new ServicePlanner(terminal) { Installs = true }.FormatOf(scratch.Settings.Services[0], input);
    }
}
