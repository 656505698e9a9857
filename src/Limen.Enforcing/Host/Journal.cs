using System.Diagnostics;
using Limen.Logs.Formats;
using Limen.Logs.Values;

namespace Limen.Enforcing.Host;

/// <summary>A part of systemd's journal, read through journalctl.</summary>
internal sealed class Journal
{
    private readonly Machine machine;

    /// <param name="machine">Whose journal it is.</param>
    /// <param name="selectors">Units, or else matches such as <c>SYSLOG_IDENTIFIER=sshd</c>.</param>
    public Journal(Machine machine, IReadOnlyList<string> selectors)
    {
        Check(selectors);
        if (!machine.Has("journalctl"))
            throw new InputException("This host has no journalctl, so it has no journal to read. Name a log file.");
        this.machine = machine;
        Selectors = selectors;
    }

    public IReadOnlyList<string> Selectors { get; }

    /// <summary>What the state keeps its cursor under.</summary>
    public string Key => string.Join(' ', Selectors.Order(StringComparer.Ordinal));

    public static string NameOf(IReadOnlyList<string> selectors)
    {
        var format = KnownFormats.All
            .FirstOrDefault(known => known.Service?.JournalMatches.SequenceEqual(selectors) == true);
        return $"the journal of {format?.Name ?? string.Join(" and ", selectors)}";
    }

    public static bool IsMatch(string selector) => selector.Contains('=', StringComparison.Ordinal);

    public static void Check(IReadOnlyList<string> selectors)
    {
        if (selectors.FirstOrDefault(text => text is "" or ['-', ..] || !text.All(IsInSelector)) is { } wrong)
            throw new InputException($"--journal '{wrong}' is not a unit's name. Write it like ssh or nginx.service.");
        if (selectors.DistinctBy(IsMatch).Count() > 1)
            throw new InputException("--journal takes units, or matches such as SYSLOG_IDENTIFIER=sshd, but not both.");

        static bool IsInSelector(char letter) => char.IsAsciiLetterOrDigit(letter) || @":-_.@\*=/".Contains(letter);
    }

    /// <summary>Its lines after a cursor or, without one, from a time on.</summary>
    public Stream Open(string? cursor, DateTimeOffset since, bool follows)
    {
        string[] arguments =
        [
            .. follows ? ["--follow", "--no-tail"] : Array.Empty<string>(),
            cursor is null ? $"--since=@{Math.Max(0, since.ToUnixTimeSeconds())}" : $"--after-cursor={cursor}",
            .. Selection,
        ];
        return new Lines(machine.Start("journalctl", arguments), follows);
    }

    /// <summary>Null unless this process sees no entry, as when a unit is misnamed.</summary>
    public string? EmptinessWarning() =>
        machine.Run("journalctl", ["--lines=1", .. Selection]).Lines.Length > 0
            ? null
            : $"{NameOf(Selectors)} has no entry that this user may read. Check the name with `systemctl status`: "
                + "an alias will not do, so on Debian it is ssh and not sshd.";

    // Without --merge, following leaves out all earlier boots, even after a cursor.
    private IEnumerable<string> Selection =>
        ["--merge", "--all", "--output=json", .. Selectors.Select(text => IsMatch(text) ? text : $"--unit={text}")];

    /// <summary>journalctl's output. If journalctl fails, that is a fault and not the end of the log.</summary>
    private sealed class Lines(Process process, bool follows) : Limen.Logs.Inputs.ReadOnlyStream(Null)
    {
        private readonly Stream output = process.StandardOutput.BaseStream;
        private readonly Task<string> error = process.StandardError.ReadToEndAsync();
        private volatile bool isClosed;

        public override int Read(Span<byte> buffer)
        {
            var length = output.Read(buffer);
            if (length > 0 || isClosed)
                return length;

            process.WaitForExit();
            var result = new ProgramResult(process.ExitCode, "", error.Result);

            // Ctrl-C and systemd signal journalctl together with this process.
            var wasSignalled = result.Status is 128 + 2 or 128 + 15;
            if (wasSignalled || (result.Succeeded && !follows))
                return 0;
            throw new IOException($"journalctl ended: {result.Complaint}.");
        }

        protected override void Dispose(bool disposing)
        {
            isClosed = true;
            process.Kill();
            base.Dispose(disposing);
        }
    }
}
