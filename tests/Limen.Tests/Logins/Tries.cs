namespace Limen.Tests;

/// <summary>Generated login attempts, and their lines.</summary>
internal static class Tries
{
    public static readonly string[] Bait = ["admin", "root", "carol"];

    /// <summary>
    /// In time order. The pauses put many attempts in one second, and exactly on the ends of bans, days and the memory.
    /// </summary>
    public static List<Try> Random(Random random, int sources, int each)
    {
        long[] pauses =
        [
            0, 0, 1, 5, 5, 60, 599, 600, 3599, 3600, 86_399, 86_400, 7 * 86_400, 10 * 86_400, 29 * 86_400, 30 * 86_400,
        ];
        var tries = new List<Try>();
        for (var source = 1; source <= sources; source++)
        {
            var time = new DateTimeOffset(2020, 1, 1, 0, 0, 0, TimeSpan.Zero).ToUnixTimeSeconds();
            var loginOdds = random.Next(3) * 3;
            var longest = random.Next(5, pauses.Length + 1);
            for (var count = 0; count < each; count++)
            {
                time += pauses[random.Next(random.Next(4) == 0 ? longest : 5)];
                var (result, account) = random.Next(20) < loginOdds ? Login(random) : Failure(random);
                tries.Add(new Try($"192.0.2.{source}", time, result, account));
            }
        }

        return [.. tries.OrderBy(one => one.Time)];
    }

    /// <summary>As sshd logs it. An unknown user takes several lines.</summary>
    public static IEnumerable<string> Sshd(Try one, int process)
    {
        var peer = $"{one.Source} port 4000";
        string[] messages = one.Result switch
        {
            LoginResult.Success => [$"Accepted password for {one.Account} from {peer} ssh2"],
            LoginResult.WrongPassword => [$"Failed password for {one.Account} from {peer} ssh2"],
            LoginResult.RefusedKey => [$"Connection closed by authenticating user {one.Account} {peer} [preauth]"],
            _ =>
            [
                $"Invalid user {one.Account} from {peer}",
                $"Failed password for invalid user {one.Account} from {peer} ssh2",
                $"Connection closed by invalid user {one.Account} {peer} [preauth]",
            ],
        };
        return messages.Select(message => Lines.Sshd(message, process, one.When.ToString("O")));
    }

    private static (LoginResult, string?) Login(Random random) =>
        (LoginResult.Success, random.Next(4) > 0 ? "alice" : "bob");

    private static (LoginResult, string?) Failure(Random random) =>
        random.Next(28) switch
        {
            0 => (LoginResult.NoSuchAccount, "admin"),
            1 => (LoginResult.WrongPassword, "root"),
            < 5 => (LoginResult.NoSuchAccount, "alise"),
            < 7 => (LoginResult.NoSuchAccount, null),
            < 10 => (LoginResult.WrongPassword, "carol"),
            < 15 => (LoginResult.WrongPassword, "bob"),
            < 17 => (LoginResult.RefusedKey, "backup"),
            < 18 => (LoginResult.WrongPassword, "pi"),
            < 19 => (LoginResult.WrongPassword, $"user{random.Next(5)}"),
            _ => (LoginResult.WrongPassword, "alice"),
        };
}
