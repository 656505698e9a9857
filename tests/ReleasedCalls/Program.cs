// A program written against release 1.2. It prints all that it is told, which every later library must repeat.
using System.Net;
using Limen;

var key = SecretKey.Parse(new string('7', 64));
var start = new DateTimeOffset(2026, 3, 2, 0, 0, 0, TimeSpan.Zero);
var random = new Random(1);

var game = new Game(Background.Binomial(slots: 7, hitProbability: 0.1m), hitCost: 1, detectionCost: 15);
var exact = game.SolveExactly(Objective.FromCosts(falseAlarmCost: 23, spyPrior: 0.2m));
Console.WriteLine($"{string.Join(' ', exact.Defender)} {string.Join(' ', exact.Spy)} {exact.SpyGain}");

var table = new TableGame([new TableRow("quiet", Weight: 9, Gain: 1, Loss: 4), new TableRow("loud", Weight: 1, Gain: 3, Loss: 4)]);
Console.WriteLine(string.Join(' ', table.SolveExactly(Objective.FromBudget(0.01m)).Flags));

var counts = Enumerable.Range(0, 1000).Select(visitor => 1 + (50 / (1 + visitor)));
var daily = Planner.Plan(counts, TimeSpan.FromDays(1), new PlanOptions { FalseAlarmRate = 0.01m });
Console.WriteLine(daily.ToJson());
var classifier = new Classifier(Policy.Parse(daily.ToJson()), key);
for (var minute = 0; minute < 5000; minute++)
{
    var source = daily.SourceOf(IPAddress.Parse($"2001:db8:{random.Next(40)}::{random.Next(9)}"))!;
    var verdict = classifier.Record(source, start.AddMinutes(minute));
    Console.WriteLine($"{source} {verdict.Hits} {verdict.IsFlagged} {verdict.IsNewAlert} {verdict.IsBlocked}");
}

var strict = Planner.PlanRemembering(TimeSpan.FromDays(30), bait: ["admin"]);
Console.WriteLine(strict.ToJson());
var limiter = new LoginLimiter(Policy.Parse(strict.ToJson()), key);
LoginResult[] results = [LoginResult.Success, LoginResult.Failure, LoginResult.WrongPassword, LoginResult.NoSuchAccount];
string?[] accounts = ["alice", "Alice", "bob", "carol", "admin", null];
for (var step = 0; step < 20_000; step++)
{
    var source = $"192.0.2.{random.Next(250)}";
    var time = start.AddMinutes(5 * step);
    var account = accounts[random.Next(accounts.Length)];
    var verdict = limiter.Check(source, time, account);
    if (!verdict.IsBanned)
        verdict = limiter.Record(source, time, results[random.Next(step % 8 == 0 ? 0 : 1, results.Length)], account);
    Console.WriteLine($"{source} {verdict.IsKnown} {verdict.IsKnownToAccount} {verdict.Failures} {verdict.BannedUntil:O} {verdict.Reason}");
}
