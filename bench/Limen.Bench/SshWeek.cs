namespace Limen.Bench;

/// <summary>
/// A generated week of a public SSH port: a small team that mistypes and moves about, and bots of several habits.
/// </summary>
internal static class SshWeek
{
    private const int Days = 7;
    private const int BotsPerDay = 110;

    private static readonly string[] CommonNames =
    [
        "admin", "test", "user", "ubuntu", "oracle", "postgres", "git", "guest", "ftpuser", "pi", "support", "mysql",
        "jenkins", "hadoop", "debian", "server", "www", "nagios", "tomcat", "minecraft",
    ];

    public static IEnumerable<string> Lines(int seed, bool hasSpy = false)
    {
        var random = new Random(seed);
        var connections = Enumerable.Range(0, Days)
            .Select(day => Traffic.Start.AddDays(day))
            .SelectMany(day => Team(random, day).Concat(Bots(random, day)))
            .Concat(Backups())
            .Concat(hasSpy ? Spy(random) : [])
            .Where(connection => connection.End < Traffic.Start.AddDays(Days));
        return SshConnection.Log(connections);
    }

    /// <summary>One session in five is from a phone or a hotel, with an address that was never seen.</summary>
    private static IEnumerable<SshConnection> Team(Random random, DateTime day)
    {
        for (var member = 1; member <= 12; member++)
        {
            if (random.NextDouble() > (day.DayOfWeek is DayOfWeek.Saturday or DayOfWeek.Sunday ? 0.15 : 0.85))
                continue;
            var source = random.Next(5) == 0 ? $"198.51.100.{random.Next(1, 255)}" : $"203.0.113.{10 + member}";
            var typos = 0;
            while (random.NextDouble() < 0.18)
                typos++;
            var time = day.AddHours(7 + (10 * random.NextDouble()));
            foreach (var connection in SshConnection.Session(time, source, $"dev{member}", typos))
                yield return connection;
        }
    }

    /// <summary>Someone who knows one real name tries it once from each of twelve addresses, which earns no ban.</summary>
    private static IEnumerable<SshConnection> Spy(Random random) =>
        Enumerable.Range(0, 12).Select(guess => new SshConnection(
            Traffic.Start.AddDays(4).AddMinutes(120 + (75 * guess) + random.Next(40)),
            $"198.{random.Next(18, 20)}.{random.Next(256)}.{random.Next(1, 255)}",
            "dev7",
            Failures: 1));

    /// <summary>A job logs in every half hour. On two days, a stale client on its host tries an old password.</summary>
    private static IEnumerable<SshConnection> Backups()
    {
        const string Host = "192.0.2.80";
        var job = Enumerable.Range(0, Days * 48).Select(run =>
            new SshConnection(Traffic.Start.AddMinutes(30 * run), Host, "backup", Failures: 0) { Succeeds = true });
        int[] staleDays = [2, 4];
        var stale =
            from day in staleDays
            from retry in Enumerable.Range(0, 8)
            select new SshConnection(Traffic.Start.AddDays(day).AddMinutes(590 + retry), Host, "backup", Failures: 1);
        return job.Concat(stale);
    }

    /// <summary>
    /// Most try once or twice. Of the rest, half come in a burst and half take their time. Some come back on later days.
    /// </summary>
    private static IEnumerable<SshConnection> Bots(Random random, DateTime day)
    {
        for (var bot = 0; bot < BotsPerDay; bot++)
        {
            var address = random.Next(1500) * 7919 % (1 << 17);
            var source = $"198.{18 + (address >> 16)}.{(address >> 8) & 255}.{address & 255}";
            var guesses = random.NextDouble() < 0.6 ? random.Next(1, 3) : random.Next(5, 60);
            var pause = random.Next(2) == 0 ? 12 : 300;
            var triesRareNames = random.Next(6) == 0;
            var time = day.AddDays(random.NextDouble());
            for (var guess = 0; guess < guesses; guess++, time = time.AddSeconds(pause * (1 + random.NextDouble())))
            {
                var user = triesRareNames ? RareName(random) : CommonName(random);
                yield return new SshConnection(time, source, user, Failures: 1) { Exists = user == "root" };
            }
        }
    }

    private static string CommonName(Random random) =>
        random.Next(3) == 0 ? "root" : CommonNames[(int)Math.Pow(CommonNames.Length + 1, random.NextDouble()) - 1];

    private static string RareName(Random random) =>
        string.Concat(Enumerable.Range(0, 3).Select(_ => $"{"bdfklmnrst"[random.Next(10)]}{"aeiou"[random.Next(5)]}"));
}
