using Limen.Logs.Entries;
using Limen.Logs.Formats;
using Limen.Logs.Values;

namespace Limen.Logs.Events;

/// <summary>
/// How a log shows its logins: by its format's own knowledge, by the user's tests, or by usual names.
/// </summary>
/// <param name="Success">Empty if the format knows, or if the log has none.</param>
/// <param name="Failure">With no tests, every event that is no success is a failure.</param>
/// <param name="Account">The field, or null.</param>
/// <param name="Notes">What was assumed.</param>
internal sealed record LoginReading(
    IReadOnlyList<FieldTest> Success,
    IReadOnlyList<FieldTest> Failure,
    string? Account,
    IReadOnlyList<string> Notes)
{
    /// <summary>Whether the tests were found and not given.</summary>
    public bool IsGuess { get; private init; }

    /// <exception cref="InputException">The options need logins that this log cannot show.</exception>
    public static LoginReading Of(LogFormat format, IReadOnlyList<FieldSample> fields, LogOptions options)
    {
        var reading = format.IsAboutLogins ? OfKnown(format, options) : OfAny(format, fields, options);
        var showsSuccesses = format.LogsSuccesses || reading.Success.Count > 0;
        var showsFailures = format.IsAboutLogins || format is PatternFormat { IsUsers: true } || options.Hit.Count > 0;
        if (options.Remembers && !showsSuccesses && !showsFailures)
            throw ShowsNoLogins(format, fields);
        if (options.Remembers && !showsSuccesses && !options.AcceptsFailuresOnly)
            throw LacksSuccesses(format);
        return reading;
    }

    /// <summary>Whether logs that are read so can show a success. Before a first line, usual names still may.</summary>
    public static bool CanShowSuccesses(PolicyInput input)
    {
        var format = KnownFormats.Find(input.Format);
        if (format is { IsAboutLogins: true })
            return format.LogsSuccesses;
        return input.Success.Count > 0 || (input.Pattern is null && input.Hit.Count == 0);
    }

    public static InputException LacksSuccesses(LogFormat? format)
    {
        var how = format is { IsAboutLogins: true } ? "" : " If it has them, say which they are with --success.";
        return new InputException(
            $"this {format?.Name ?? "pattern"} log shows no successful logins, and this rule needs them to know your "
                + $"users.{how} The rule that spares users works on failures alone: `limen plan LOG --sparing` plans "
                + "it, and so does a host's file without `strict`.");
    }

    private static LoginReading OfKnown(LogFormat format, LogOptions options) =>
        options.Success.Count == 0
            ? new LoginReading([], options.Hit, options.Input.Account ?? "user", [])
            : throw new InputException($"the {format.Name} format knows its own logins. Leave out --success.");

    private static LoginReading OfAny(LogFormat format, IReadOnlyList<FieldSample> fields, LogOptions options)
    {
        var namesItsFields = format.GuessesRoles || format is PatternFormat { IsUsers: true };
        if (!namesItsFields && options is { Success.Count: > 0, Hit.Count: 0 })
        {
            throw new InputException(
                $"every other {format.Name} event would be a failed login. Pick those with --hit.");
        }

        var mayGuess = options.Remembers || options.ShowsLogins;
        var account = options.Input.Account ?? (mayGuess ? UsualLogins.Account(fields) : null);
        List<string> notes = [];
        if (options.Remembers && options.Input.Account is null)
        {
            notes.Add(account is null
                ? "no field is clearly the account, so any login clears its source's failures; --account names one"
                : $"took '{account}' as the account; --account changes that");
        }

        var guessesResult = mayGuess && namesItsFields && options.Success.Count == 0;
        if (!guessesResult || UsualLogins.Tests(fields) is not var (success, failure))
            return new LoginReading(options.Success, options.Hit, account, notes);

        var successTest = FieldTest.Parse(success, "--success");
        notes.Add($"took '{successTest.Field}' as the result of a login; --success and --hit change that");
        var failures = options.Hit.Count > 0 ? options.Hit : [FieldTest.Parse(failure, "--hit")];
        return new LoginReading([successTest], failures, account, notes) { IsGuess = true };
    }

    private static InputException ShowsNoLogins(LogFormat format, IReadOnlyList<FieldSample> fields)
    {
        var basic = format is AccessFormat ? " For basic authentication, give --format nginx-auth or apache-auth." : "";
        return new InputException(
            $"this {format.Name} log does not show which events are logins. Say which failed with --hit and which "
                + $"succeeded with --success, as in --success result=ok.{basic} The fields are "
                + $"{string.Join(", ", fields.Select(field => field.Name).Take(40))}.");
    }
}
