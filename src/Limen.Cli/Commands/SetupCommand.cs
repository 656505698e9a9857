using System.CommandLine;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Enforcing.Actions;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Enforcing.Setup;
using Limen.Logs.Values;

namespace Limen.Cli.Commands;

internal sealed class SetupCommand : Subcommand
{
    private const string Summary =
        "Write the systemd unit, the fail2ban jail and the logrotate rule for a policy. It installs nothing.";
    private const string Call = "limen setup --policy policy.json --log /var/log/auth.log --out setup";

    private readonly Terminal terminal;
    private readonly PolicyFlag policyFile;
    private readonly ServiceInputFlags inputs;
    private readonly Option<string> output = Flag.Text("--out", "DIR", "The folder to write to. Required.");

    public SetupCommand(Terminal terminal)
        : base("setup", Summary, Call)
    {
        this.terminal = terminal;
        policyFile = new PolicyFlag(this);
        inputs = new ServiceInputFlags(this);
        Add(output);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var policy = policyFile.Load(parsed);
        BanChecks.RequireBannable(policy);
        var folder = parsed.GetValue(output);
        if (string.IsNullOrEmpty(folder) || folder.Any(char.IsControl) || File.Exists(folder))
            throw new InputException("--out DIR is required, and must name a folder for the files.");

        var machine = terminal.Machine;
        var input = inputs.Read(parsed, machine, Warn) ?? throw ServiceInputFlags.NoInput();
        var ports = inputs.Ports(parsed) ?? UsualPorts(policy.Input.Format);
        var program = ServiceProgram.For(machine.NativeProgram);
        var service = ServiceDefinition.Of(policy, input, terminal.Clock) with
        {
            Bans = Bans.ByFail2ban,
            Ports = ports ?? BannedPorts.All,
        };

        var fail2ban = new Fail2banHost(machine);
        var action = fail2ban.BanAction(closesAllPorts: service.Ports.List is null);
        var banFiles = HostFiles.ForBans(service, action);
        folder = Path.GetFullPath(folder);
        Write(service, [.. HostFiles.ForTrial(service, program), .. banFiles], folder);

        foreach (var warning in SetupChecks.Warnings(service, knowsPorts: ports is not null))
            Warn(warning);
        if (program.ToCopy is null && !File.Exists(machine.PathOf(program.Path)))
            Warn($"The service runs {program.Path}, which does not exist. {ServiceProgram.HowToBuild}");
        var version = new Systemd(machine).Version();
        if (version < SystemdUnit.OldestSystemd)
            Warn($"The unit needs systemd {SystemdUnit.OldestSystemd} or later, and this host has {version}.");
        if (!fail2ban.IsInstalled)
            Warn("fail2ban is not installed. Install it and repeat this setup, or let `limen protect` ban without it.");
        else if (Fail2banHost.IsIptables(action) && !machine.Has("iptables"))
            Warn($"fail2ban has neither iptables nor nft to ban with. {Nft.Install} Then repeat this setup.");

        new SetupScreen(terminal, service, program, folder).Show(banFiles, fail2ban.SshdJailLacksLog);
    }

    private BannedPorts? UsualPorts(string? format) =>
        (format == "sshd" ? SshHost.Ports(terminal.Machine) : null) ?? BannedPorts.UsualFor(format);

    private void Warn(string message) => terminal.WarnWithin(OperatorScreen.Columns, message);

    private static void Write(ServiceDefinition service, HostFile[] all, string folder)
    {
        Directory.CreateDirectory(folder);
        using var files = new OutputFiles();
        foreach (var file in all)
        {
            var path = Path.Combine(folder, file.Name);
            if (new FileInfo(path).LinkTarget is not null)
            {
                throw new InputException(
                    $"{path} is a link, and setup changes nothing outside its folder. "
                        + "Remove it, or choose another --out.");
            }

            OutputFiles.Check(path, "--out", service.Input.Logs);
            files.Stage(path, file.Text);
        }

        files.Commit();
    }
}
