using Limen.Logs.Formats;

namespace Limen.Logs.Events;

/// <summary>How a batch read went.</summary>
/// <param name="Layouts">How the files were read, one for each kind.</param>
/// <param name="Totals">What became of every line.</param>
/// <param name="Events">Events handed on.</param>
/// <param name="Hits">Hits among them.</param>
/// <param name="Notes">What had to be assumed.</param>
/// <param name="Resolved">
/// The options with every guess filled in, so that a policy reads later logs in the same way.
/// </param>
internal sealed record ReadResult(
    IReadOnlyList<Layout> Layouts,
    ReadTotals Totals,
    long Events,
    long Hits,
    IReadOnlyList<string> Notes,
    PolicyInput Resolved)
{
    /// <summary>The latest event's time in Unix seconds, or null if there was none.</summary>
    public long? LatestTime { get; init; }

    public long Successes { get; init; }

    /// <summary>The setting that the log's program needs in order to log successes, if it has logged none.</summary>
    public string? MissingSetting => Successes == 0 ? KnownFormats.Find(Resolved.Format)?.SettingForSuccesses : null;

    /// <summary>Whether users cannot be told from strangers in it.</summary>
    public bool IsFailuresOnly => !LoginReading.CanShowSuccesses(Resolved) || MissingSetting is not null;

    public Layout Layout => Layouts[0];

    /// <summary>Whether every file says when an account does not exist. An empty log goes by its format.</summary>
    public bool ShowsMissingAccounts =>
        Layouts.Count > 0
            ? Layouts.All(layout => layout.Format.ShowsMissingAccounts)
            : Resolved.Format is { } name && KnownFormats.Named(name).ShowsMissingAccounts;

    /// <summary>The format's name, or several joined by commas.</summary>
    public string Format => Joined(layout => layout.Format.Name);

    /// <summary>The same with the envelopes, unless they are only the usual ones of a program's own log.</summary>
    public string Dialects =>
        Joined(layout => layout.Dialect.Envelopes.IsUnmistakable ? layout.Dialect.Name : layout.Format.Name);

    private string Joined(Func<Layout, string> name) =>
        string.Join(',', Layouts.Select(name).Distinct().Order(StringComparer.Ordinal));
}
