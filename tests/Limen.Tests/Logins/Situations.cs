using static Limen.LoginResult;

namespace Limen.Tests;

/// <summary>The situations of docs/comparison.md. The tests and bench/ both run them.</summary>
internal static class Situations
{
    private const long Minute = 60;
    private const long Hour = 3600;
    private const long Day = Windows.Day;

    private static readonly long Morning = new DateTimeOffset(2026, 3, 2, 9, 0, 0, TimeSpan.Zero).ToUnixTimeSeconds();

    public static IReadOnlyList<Situation> All { get; } =
    [
        new("One try at `root`, and an hour later two typos", RootThenTypos),
        new("A forgotten password: 16 tries in half an hour, and logins from two hours on", ForgottenPassword),
        new("A forgotten password for 40 minutes; later one try at `root`, and then the right login", ForgottenThenRoot),
        new("Beside a daily user, a job tries a deleted account", DeletedAccount),
        new("Beside a daily user, an hourly job's credentials go stale", StaleJob),
        new("At home, one account logs in while another's old tablet fails", OldTablet),
        new("At a new address, an old password for days, and the right one an hour after it stops", OldPassword),
        new("The same, from a laptop that was away for a month", LaptopThatWasAway),
        new("At a new address, an old phone that is never fixed; its owner tries a laptop every quarter of an hour", OldPhone),
        new("The same, with two mistyped names", OldPhoneAndMistypedNames),
        new("Three old mailboxes at a new address, until one is fixed", OldMailboxes),
        new("An office of 40, and one leaver's client", Leaver),
        new("An office's first morning: 200 people in an hour, of whom one in seven slips", FirstMorning),
    ];

    private static IEnumerable<Try> RootThenTypos(Random random)
    {
        var later = Hour + random.Next(1, 300);
        return
        [
            At(0, WrongPassword, "root"),
            At(later, WrongPassword, "alice"),
            At(later + 5, WrongPassword, "alice"),
            .. Retrying(from: later + 10),
        ];
    }

    private static IEnumerable<Try> ForgottenPassword(Random random) =>
        [.. Guessing(random, tries: 16, within: 30 * Minute), .. Retrying(from: 2 * Hour)];

    private static IEnumerable<Try> ForgottenThenRoot(Random random)
    {
        var later = (3 * Hour) + random.NextInt64(Hour);
        return
        [
            .. Guessing(random, tries: 20, within: 40 * Minute),
            At(later, WrongPassword, "root"),
            .. Retrying(from: later + 20),
        ];
    }

    private static IEnumerable<Try> DeletedAccount(Random random) =>
        [.. Daily(random, "alice", days: 21), .. Polling(random, NoSuchAccount, "backup", from: Day, until: 21 * Day)];

    private static IEnumerable<Try> StaleJob(Random random)
    {
        var start = random.NextInt64(Hour);
        return
        [
            .. Daily(random, "alice", days: 50),
            .. Every(Hour, Success, "backup", from: start, until: 5 * Day),
            .. Every(Hour, WrongPassword, "backup", from: start + (5 * Day), until: 50 * Day),
        ];
    }

    private static IEnumerable<Try> OldTablet(Random random) =>
    [
        .. Polling(random, Success, "alice", from: 0, until: 7 * Day),
        .. Polling(random, WrongPassword, "bob", from: Hour, until: 7 * Day),
    ];

    private static IEnumerable<Try> OldPassword(Random random)
    {
        var stop = (2 * Day) + random.NextInt64(2 * Day);
        return [.. Polling(random, WrongPassword, "alice", from: 0, until: stop), .. Retrying(from: stop + Hour)];
    }

    private static IEnumerable<Try> LaptopThatWasAway(Random random) =>
        [.. Every(Day, Success, "alice", from: -40 * Day, until: -31 * Day), .. OldPassword(random)];

    private static IEnumerable<Try> OldPhone(Random random) =>
    [
        .. Polling(random, WrongPassword, "alice", from: 0, until: 5 * Day),
        .. Retrying(from: (2 * Day) + random.NextInt64(Day)),
    ];

    private static IEnumerable<Try> OldPhoneAndMistypedNames(Random random)
    {
        var arrival = (10 * Hour) + random.NextInt64(2 * Hour);
        return
        [
            .. Polling(random, WrongPassword, "alice", from: 0, until: 3 * Day),
            At(arrival, NoSuchAccount, "alise"),
            At(arrival + 20, NoSuchAccount, "alcie"),
            .. Retrying(from: arrival + 40),
        ];
    }

    private static IEnumerable<Try> OldMailboxes(Random random)
    {
        var repair = (10 * Hour) + random.NextInt64(2 * Hour);
        return
        [
            .. Polling(random, WrongPassword, "alice", from: 0, until: repair),
            .. Polling(random, Success, "alice", from: repair, until: 3 * Day),
            .. Polling(random, WrongPassword, "bob", from: 0, until: 3 * Day),
            .. Polling(random, WrongPassword, "carol", from: 0, until: 3 * Day),
        ];
    }

    private static IEnumerable<Try> Leaver(Random random) =>
    [
        .. Enumerable.Range(0, 40).SelectMany(person => Daily(random, $"staff{person}", days: 10)),
        .. Polling(random, Failure, "leaver", from: 2 * Day, until: 10 * Day),
    ];

    private static IEnumerable<Try> FirstMorning(Random random)
    {
        for (var person = 0; person < 200; person++)
        {
            var arrival = random.NextInt64(Hour);
            var slips = random.Next(7) == 0;
            if (slips)
                yield return At(arrival, WrongPassword, $"staff{person}");

            // Whoever slipped looks the password up, which takes some minutes.
            yield return At(arrival + (slips ? random.NextInt64(30, 10 * Minute) : 0), Success, $"staff{person}");
        }
    }

    /// <summary>Someone who tries to recall a password.</summary>
    private static IEnumerable<Try> Guessing(Random random, int tries, long within) =>
        Enumerable.Range(0, tries).Select(_ => At(random.NextInt64(within), WrongPassword, "alice"));

    /// <summary>Someone with the right password, who tries every quarter of an hour for two days.</summary>
    private static IEnumerable<Try> Retrying(long from) => Every(15 * Minute, Success, "alice", from, from + (2 * Day));

    /// <summary>One login in each working day's hours.</summary>
    private static IEnumerable<Try> Daily(Random random, string account, int days) =>
        Enumerable.Range(0, days).Select(day => At((day * Day) + random.NextInt64(8 * Hour), Success, account));

    /// <summary>A client that connects every 5, 10 or 15 minutes.</summary>
    private static IEnumerable<Try> Polling(Random random, LoginResult result, string account, long from, long until)
    {
        var period = 5 * Minute * random.Next(1, 4);
        return Every(period, result, account, from + random.NextInt64(period), until);
    }

    private static IEnumerable<Try> Every(long period, LoginResult result, string account, long from, long until)
    {
        for (var second = from; second < until; second += period)
            yield return At(second, result, account);
    }

    private static Try At(long second, LoginResult result, string account) =>
        new("192.0.2.1", Morning + second, result, account);
}
