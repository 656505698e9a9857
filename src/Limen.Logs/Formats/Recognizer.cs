using Limen.Logs.Entries;
using Limen.Logs.Envelopes;
using Limen.Logs.Formats.Logins;

namespace Limen.Logs.Formats;

/// <summary>Finds a log's envelopes and format from its first lines.</summary>
/// <param name="format">The format that the user named, if any. The envelopes are found all the same.</param>
/// <param name="sourceField">The field that the user named as the source, if any.</param>
/// <param name="picksSenders">Whether the user's tests say which program or user to read.</param>
internal sealed class Recognizer(LogFormat? format, string? sourceField, bool picksSenders)
{
    // A preferred format with any event in a shared log scores above this, and every other format in an envelope below.
    private const double PreferredFloor = 0.9;

    /// <summary>
    /// Whether the log is read for a limit that remembers. Postfix and Dovecot are then one service, and a program's
    /// logins come before the JSON or the pairs that it writes them in.
    /// </summary>
    public bool IsForLogins { get; init; }

    private IReadOnlyList<LogFormat> Candidates =>
        field ??= format is null ? [.. KnownFormats.All.Where(IsTried)] : [format];

    /// <summary>
    /// The dialects that a sample may be in, best first. If no line shows any, there is at most one, which is a guess.
    /// </summary>
    public List<Dialect> Recognize(Sample sample)
    {
        var contents = EnvelopeStack.Fitting(sample);

        // No pattern format can beat one that fits every line, and building the patterns takes longer than a small log.
        var shown = Shown(contents, Tried(sample, known => known is not PatternFormat));
        if (shown is not [{ Envelopes.Depth: 0 } best, ..] || best.Format.Recognize(sample) < Fitness.Generic)
            shown = Shown(contents, Tried(sample));
        if (IsForLogins && format is null && shown is [{ Format.GuessesRoles: true }, ..])
        {
            var ofLogins = Tried(sample, known => known.IsAboutLogins);
            shown.InsertRange(0, Shown(EnvelopeStack.Fitting(sample.Whole()), ofLogins));
        }

        // Start-up noise can fill the first lines.
        if (shown.Count == 0 && sample.Bytes.Count((byte)'\n') > sample.LinesToJudge)
            shown = Shown(EnvelopeStack.Fitting(sample.Whole()), Tried(sample));
        return shown.Count == 0 && Guess(contents) is { } guess ? [guess] : shown;
    }

    /// <summary>
    /// The same for a file that is expected to be in some format. Other pattern formats are slow, and not tried.
    /// </summary>
    public List<Dialect> Confirm(Sample sample, LogFormat expected) =>
        Shown(EnvelopeStack.Fitting(sample), [.. Candidates.Where(one => one == expected || one is not PatternFormat)]);

    private List<LogFormat> Tried(Sample sample, Func<LogFormat, bool>? isWanted = null) =>
    [
        .. from known in Candidates
        where isWanted?.Invoke(known) ?? true
        where format is not null || known.IsWorthTrying(sample)
        select known,
    ];

    private bool IsTried(LogFormat known) =>
        IsForLogins ? known != Postfix.Format && known != Dovecot.Format : known != Mail.Format;

    private List<Dialect> Shown(List<EnvelopeContents> stacks, IReadOnlyList<LogFormat> candidates)
    {
        // A runtime's or the journal's JSON is not a log of its own, unless the user names one of its fields.
        var readsOuterJson =
            sourceField is not null
            && stacks[0]
                .All.JsonFields.Any(field => field.Name.Equals(sourceField, StringComparison.OrdinalIgnoreCase));
        var isWrapped = !readsOuterJson && stacks.Exists(contents => contents.Stack.IsUnmistakable);
        var fits =
            from contents in stacks
            where contents.Stack.IsUnmistakable == isWrapped
            from candidate in candidates
            where candidate.MayBeIn(contents.Stack)
            let fit = Fit(candidate, contents)
            where fit.Score > Fitness.None
            orderby fit.Score descending
            select fit;
        return RequestsBeforeErrors([.. fits]);
    }

    /// <summary>In a container, nginx writes both to one log, and several errors for a failed request.</summary>
    private static List<Dialect> RequestsBeforeErrors(List<(Dialect Dialect, double Score)> fits)
    {
        const int MostErrorsPerRequest = 10;
        var dialects = fits.ConvertAll(fit => fit.Dialect);
        if (fits is not [var best, ..] || best.Dialect.Format != WebFormats.NginxError)
            return dialects;

        var requests = fits.FindIndex(fit =>
            fit.Dialect.Format is AccessFormat && fit.Score * MostErrorsPerRequest >= best.Score);
        if (requests >= 0)
        {
            dialects.RemoveAt(requests);
            dialects.Insert(0, fits[requests].Dialect);
        }

        return dialects;
    }

    private (Dialect Dialect, double Score) Fit(LogFormat candidate, EnvelopeContents contents)
    {
        var (dialect, share) = DialectOf(candidate, contents);
        var fitness = dialect.Inside.Bytes.IsEmpty ? Fitness.None : candidate.Recognize(dialect.Inside);

        // Any program may print some JSON or a few pairs. Among other lines, that is a log only if it names a source.
        var isAmongOthers = contents.Stack.Depth > 0 || fitness < Fitness.Generic;
        if (fitness > Fitness.Possible && candidate.GuessesRoles && isAmongOthers && !HasSource(dialect))
            fitness = contents.Stack.Depth == 0 && fitness > 0.5 ? fitness : Fitness.None;
        if (contents.Stack.Depth == 0)
            return (dialect, fitness);
        if (fitness <= Fitness.Possible)
            return (dialect, Fitness.None);

        var isPreferred = candidate.IsPreferred && contents.Names(dialect.Senders);
        return (dialect, isPreferred ? PreferredFloor + (fitness * share / 10) : PreferredFloor * fitness * share);
    }

    private bool HasSource(Dialect dialect) =>
        UsualNames.HasSource(
            FieldSample.Discover(dialect.Inside.Bytes, fields => dialect.Format.CreateParser(dialect.Inside, fields)),
            sourceField);

    private (Dialect Dialect, double Share) DialectOf(LogFormat candidate, EnvelopeContents contents)
    {
        var senders = candidate.Senders with
        {
            MayBeContainers = !contents.Names(candidate.Senders),
            ArePicked = picksSenders,
        };
        var (inside, share) = contents.From(senders);
        return (new Dialect(candidate, contents.Stack, senders, inside), share);
    }

    private Dialect? Guess(List<EnvelopeContents> stacks)
    {
        // A stamp alone is too weak a sign: nginx stamps its notices, and not its requests.
        var contents = stacks.Find(one => one.Stack.IsUnmistakable)
            ?? stacks.Find(one => one.Stack.NamesPrograms && one.Share > 0.5)
            ?? stacks[0];
        var likely = format
            ?? Candidates.FirstOrDefault(known => contents.Names(known.Senders))
            ?? (contents.Stack.HasTime ? KnownFormats.Sshd : null);
        if (likely is null)
            return null;

        if (!likely.MayBeIn(contents.Stack))
        {
            contents = stacks.Find(one => likely.MayBeIn(one.Stack) && one.Share > 0.5)
                ?? new EnvelopeContents(EnvelopeStack.Syslog, stacks[0].All);
        }

        return DialectOf(likely, contents).Dialect with { IsGuess = true };
    }
}
