using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>The real journalctl, on journals that the test makes, in a mount namespace of its own.</summary>
public class JournalTests : Scratch
{
    private const string ThisHost = "11111111111111111111111111111111";
    private const string Converter = "/usr/lib/systemd/systemd-journal-remote";

    private int entries;

    public JournalTests()
    {
        Assert.SkipUnless(Environment.IsPrivilegedProcess && File.Exists(Converter), "this needs root and systemd-journal-remote");
        Places.Program("journalctl");
        Places.Program("mount");
        Write("machine-id", ThisHost + "\n");
    }

    [Fact]
    public void It_follows_this_hosts_earlier_boots_and_believes_no_guest_or_other_host()
    {
        var earlier = DateTimeOffset.UtcNow.AddMinutes(-1);
        AddEntry("remote", "203.0.113.1", earlier);
        AddEntry("22222222222222222222222222222222", "203.0.113.2", earlier);
        AddEntry(ThisHost, A, earlier.AddSeconds(1));
        using var limen = Follow();
        limen.UntilOutput(A);
        Assert.Single(limen.Stop().OutLines);
    }

    [Fact]
    public void A_saved_cursor_in_the_future_does_not_blind_it()
    {
        AddEntry(ThisHost, B, DateTimeOffset.UtcNow.AddHours(20));
        using (var first = Follow())
        {
            first.UntilOutput(B);
            first.Stop().Succeeded();
        }

        Directory.Delete(PathOf($"log/journal/{ThisHost}"), recursive: true);
        AddEntry(ThisHost, A, DateTimeOffset.UtcNow.AddMinutes(9));
        using var second = Follow();
        second.UntilOutput(A);
        Assert.Contains("in the future", second.Error);
    }

    /// <summary>Each is of a boot of its own, and claims to be this host's.</summary>
    private void AddEntry(string folder, string source, DateTimeOffset time)
    {
        var entry = $"""
            __REALTIME_TIMESTAMP={time.ToUnixTimeMilliseconds()}000
            __MONOTONIC_TIMESTAMP=1000
            _BOOT_ID={++entries:x32}
            _MACHINE_ID={ThisHost}
            _UID=0
            _COMM=sshd
            SYSLOG_IDENTIFIER=sshd
            MESSAGE={Failed(source)}


            """;
        var file = Path.Combine(Directory.CreateDirectory(PathOf($"log/journal/{folder}")).FullName, "system.journal");
        Child.Run([Converter, "--output", file, "-"], entry).Succeeded();
    }

    private Child Follow() =>
        new(
            [
                Places.Program("unshare"), "--mount", "sh", "-c",
                "mount --bind log /var/log && mount --bind machine-id /etc/machine-id && exec \"$@\"", "sh",
                .. Child.LimenCommand, "classify", "--journal", "SYSLOG_IDENTIFIER=sshd", "--follow", "--state", PathOf("state"),
                "--policy", Write("policy.json", Policies.Remembering(3, 1, "root").ToJson()),
            ],
            Folder);
}
