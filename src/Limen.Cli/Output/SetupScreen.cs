using Limen.Cli.Host;
using Limen.Enforcing.Services;
using Limen.Enforcing.Setup;
using Limen.Reports.Wording;

namespace Limen.Cli.Output;

/// <summary>What <c>setup</c> prints. Commands are indented and never folded, so that they can be pasted.</summary>
internal sealed class SetupScreen(Terminal terminal, ServiceDefinition service, ServiceProgram binary, string folder)
{
    // An address for documentation, which no client has.
    private const string Nobody = "192.0.2.255";

    private readonly ServiceName name = service.Name;
    private readonly string program = SafeText.ShellWord(binary.Path);

    public void Show(List<HostFile> banFiles, bool sshdJailLacksLog)
    {
        Say($"Wrote the files of {name} to {folder}. Nothing is installed yet. They replace those of any "
            + "earlier policy with that name; for one more, give `limen plan` another --name.");
        ShowTrial();
        ShowBans(banFiles, sshdJailLacksLog);
        Say($"To let someone back in, run `sudo limen unban ADDRESS --name {name.Short}`, or `allow` for good. "
            + $"To upgrade, replace {program} and run `sudo systemctl restart {name}`. "
            + $"To uninstall, run `sudo limen protect --remove --name {name.Short}`.");
    }

    private void ShowTrial()
    {
        Say("1. Start a trial, with no bans. The last command shows whether it reads:");
        if (binary.ToCopy is { } original)
            Command($"install -D -m 755 {SafeText.ShellWord(original)} {program}");
        Array.ForEach(HostFiles.ForTrial(service, binary), Install);
        Command($"test -e {name.KeyPath} || sudo {program} keygen {name.KeyPath}");
        Command("systemctl daemon-reload");
        Command($"systemctl enable {name}");
        Command($"systemctl restart {name}");
        Command($"{program} status --name {name.Short}");
        terminal.Out.WriteLine();
        Say($"For a week, watch the alerts in {name.AlertsPath}, and the warnings in `sudo journalctl -u {name}`. "
            + $"`limen replay LOG --policy {name.PolicyPath}` shows which real users were flagged. "
            + "For those, plan again with --ignore, and repeat this setup and step.");
    }

    private void ShowBans(List<HostFile> banFiles, bool sshdJailLacksLog)
    {
        var ports = service.Input.IsForDocker
            ? "that must be the container's own port and not the published one, so for another, "
                + "repeat this setup with --port. For a container on the host's network, take `chain` out of the jail."
            : "if your service listens elsewhere, repeat this setup with --port.";
        var lengths = string.Join(" or ", HostFiles.BanLengths(service.Policy).Select(Figures.Window));
        var oldJail = service.Policy.Remembers
            ? "Turn off any other jail for these logins, or it goes on locking users out."
            : "Keep any jail that stops bursts.";
        Say($"2. Then turn on the bans. Each closes {service.Ports} to its source for {lengths}; {ports} "
            + $"A ban can lock you out too, so keep another way in. {oldJail}");
        banFiles.ForEach(Install);
        if (sshdJailLacksLog)
            Command(@"sh -c 'printf ""[sshd]\nbackend = systemd\n"" > /etc/fail2ban/jail.d/sshd-journal.local'");
        Command("systemctl restart fail2ban");
        Command("sh -c 'sleep 5; fail2ban-client status'");
        terminal.Out.WriteLine();

        Say($"3. Check that a ban reaches the firewall. The second command must show {Nobody}:");
        Command($"fail2ban-client set {name} banip {Nobody}");
        Command($"sh -c 'sleep 2; nft list ruleset; iptables-save; ipset list' 2> /dev/null | grep {Nobody}");
        Command($"fail2ban-client set {name} unbanip {Nobody}");
        terminal.Out.WriteLine();
    }

    private void Install(HostFile file) =>
        Command($"install -D -m 644 {SafeText.ShellWord(Path.Combine(folder, file.Name))} {file.Destination}");

    private void Say(string text) => new Screen(terminal, OperatorScreen.Columns).Paragraph(text).Line();

    private void Command(string command) => terminal.Out.WriteLine($"  sudo {SafeText.Visible(command)}");
}
