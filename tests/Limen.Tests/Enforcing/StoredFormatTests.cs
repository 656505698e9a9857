using System.Text;
using System.Text.Json.Nodes;
using Limen.Enforcing.State;
using Limen.Logs.Entries;
using Limen.Logs.Events;
using Limen.Logs.Following;

namespace Limen.Tests;

/// <summary>
/// Files of every released format version must open, whole, for good. Never rewrite a fixture; add one.
/// </summary>
public class StoredFormatTests : Scratch
{
    [Fact]
    public void A_policy_saved_in_a_code_page_is_refused_and_not_read_with_other_letters()
    {
        var edited = File.ReadAllText(Places.Fixture("policy-v1.json")).Replace("fixture", "Köln");
        foreach (var encoding in new[] { Encoding.UTF8, Encoding.Unicode })
        {
            var path = Write("unicode.json", [.. encoding.Preamble, .. encoding.GetBytes(edited)]);
            Assert.Equal("Köln", Policy.Load(path).Name);
        }

        var latin = Write("latin.json", Encoding.Latin1.GetBytes(edited));
        Assert.Contains("save it as UTF-8", Assert.Throws<FormatException>(() => Policy.Load(latin)).Message);
    }

    [Fact]
    public void Policy_version_1_opens_whole()
    {
        var policy = Policy.Load(Places.Fixture("policy-v1.json"));
        Assert.Equal(("fixture", TimeSpan.FromHours(1), Response.Block), (policy.Name, policy.Window, policy.Response));
        Assert.Equal([new(2, 0.25), new(3, 0.75)], policy.Thresholds);
        Assert.Equal(File.ReadAllText(Places.Fixture("policy-v1.json")), policy.ToJson());
    }

    [Fact]
    public void Policy_version_2_opens_whole()
    {
        var policy = Policy.Load(Places.Fixture("policy-v2.json"));
        Assert.Equal(
            (24, @"^(?<time>\S+) denied (?<source>\S+) (?<size>\d+)$"),
            (policy.Input.Ipv4Prefix, policy.Input.Pattern));
        Assert.Equal("size/MB", policy.Input.Weight);
        Assert.Equal(File.ReadAllText(Places.Fixture("policy-v2.json")), policy.ToJson());
    }

    [Fact]
    public void Policy_version_3_opens_whole()
    {
        var policy = Policy.Load(Places.Fixture("policy-v3.json"));
        Assert.Equal((TimeSpan.FromDays(30), 100), (policy.Window, policy.Remember!.Grace));
        Assert.Equal([3600, 86_400, 2_592_000], policy.Remember.BanSeconds);
        Assert.Equal(["admin", "root"], policy.Remember.Bait);
        Assert.Equal([new(2, 0.25), new(3, 0.75)], policy.Thresholds);
        Assert.Equal(File.ReadAllText(Places.Fixture("policy-v3.json")), policy.ToJson());
    }

    [Fact]
    public void Policy_version_4_opens_whole()
    {
        var policy = Policy.Load(Places.Fixture("policy-v4.json"));
        Assert.Equal((true, 100), (policy.Remember!.IsSparing, policy.Remember.Grace));
        Assert.Equal([600, 3600, 86_400, 604_800], policy.Remember.BanSeconds);
        Assert.Equal(["admin", "root"], policy.Remember.Bait);
        Assert.Equal(["pi", "root"], policy.Remember.Common);
        Assert.Equal(File.ReadAllText(Places.Fixture("policy-v4.json")), policy.ToJson());
    }

    [Fact]
    public void Policy_version_5_opens_whole()
    {
        var policy = Policy.Load(Places.Fixture("policy-v5.json"));
        Assert.Equal(("csv", "result=no", "result=ok", "user"), (policy.Input.Format, policy.Input.Hit.Single(), policy.Input.Success.Single(), policy.Input.Account));
        Assert.Equal(File.ReadAllText(Places.Fixture("policy-v5.json")), policy.ToJson());
    }

    [Theory]
    [InlineData("banSeconds", "[]")]
    [InlineData("banSeconds", "[3600, 600]")]
    [InlineData("banSeconds", "[\"600\"]")]
    [InlineData("bait", "[\"admin\", 7]")]
    [InlineData("common", "[null]")]
    [InlineData("common", "\"pi\"")]
    public void A_wrong_field_in_version_4_is_refused_by_its_name(string field, string value)
    {
        var policy = JsonNode.Parse(File.ReadAllText(Places.Fixture("policy-v4.json")))!;
        policy["remember"]![field] = JsonNode.Parse(value);
        Assert.Contains(field, Assert.Throws<FormatException>(() => Policy.Parse(policy.ToJsonString())).Message);
    }

    [Fact]
    public void Key_version_1_gives_the_documented_draw() =>
        Assert.Equal(
            83,
            Policies
                .Uniform(1, 100)
                .DrawThreshold(SecretKey.Load(Places.Fixture("key-v1.txt")), Lines.A, Policies.Noon));

    /// <summary>The fixture is the state after the three lines of state-v1.log, under policy-v1.json.</summary>
    [Fact]
    public void State_version_1_opens_whole()
    {
        var state = Opened("state-v1.bin");
        var log = File.ReadAllBytes(Places.Fixture("state-v1.log"));
        var cursor = Assert.Single(Assert.Single(state.CursorsByPath).Value);
        Assert.Equal((log.Length, 3), (cursor.Offset, cursor.Lines));
        Assert.Equal(Fingerprint.Of(log).Marks, cursor.Head.Marks);
        Assert.Equal(Fingerprint.Of(log.AsSpan(^128)).Marks, cursor.Tail.Marks);

        var classifier = new Classifier(Policy.Load(Places.Fixture("policy-v1.json")), Policies.Key, state.Stores.Counts);
        Assert.True(classifier.Record(Lines.A, Policies.Noon) is { Hits: 5, IsNewAlert: false });
        Assert.Equal(2, classifier.Record(Lines.B, Policies.Noon).Hits);

        // B's "Invalid user" has counted, so its first "Failed" is the same attempt.
        var failed = new LogEvent
        {
            Step = LoginStep.Failed,
            Hits = 1,
            Time = Policies.Noon.ToUnixTimeSeconds(),
            Connection = Sender.Of("gate"u8, "8"u8).ConnectionTo("198.51.100.9"u8, 4000),
        };
        Assert.Equal((0, 1), (state.Logins.NewAttempts(failed), state.Logins.NewAttempts(failed)));
    }

    [Fact]
    public void State_version_2_keeps_its_place_in_the_log_and_in_the_journal()
    {
        var state = StateVersion2();
        var log = File.ReadAllBytes(Places.Fixture("state-v2.log"));
        var cursor = Assert.Single(Assert.Single(state.CursorsByPath).Value);
        Assert.Equal((log.Length, 4), (cursor.Offset, cursor.Lines));
        Assert.Equal(Fingerprint.Of(log).Marks, cursor.Head.Marks);
        Assert.Equal(Fingerprint.Of(log.AsSpan(^128)).Marks, cursor.Tail.Marks);
        Assert.Equal("s=7;i=9", Assert.Single(state.JournalCursors).Value);
    }

    [Fact]
    public void State_version_2_keeps_its_bans_failures_and_logins()
    {
        var limiter = new LoginLimiter(
            Policy.Load(Places.Fixture("policy-v3.json")),
            SecretKey.Load(Places.Fixture("key-v1.txt")),
            StateVersion2().Stores.Records);
        var later = Policies.Noon.AddMinutes(1);
        var banned = limiter.Check(Lines.A, later);
        Assert.Equal((Policies.Noon.AddHours(1), BanReason.Bait), (banned.BannedUntil, banned.Reason));
        Assert.True(limiter.Check(Lines.B, later, "alice") is { IsKnownToAccount: true, IsBanned: false });
        Assert.True(limiter.Check("192.0.2.3", later) is { Failures: 1, IsKnown: false });
        Assert.True(limiter.Check("192.0.2.4", later, "carol").IsKnownToAccount);
    }

    [Fact]
    public void State_version_2_serves_policy_4_with_its_ban_cut_to_the_first_rung()
    {
        var limiter = LimiterOfPolicy4(StateVersion2());
        var later = Policies.Noon.AddMinutes(1);
        Assert.Equal(Policies.Noon.AddMinutes(10), limiter.Check(Lines.A, later).BannedUntil);
        Assert.True(limiter.Check(Lines.B, later, "alice").IsKnownToAccount);
        Assert.Equal(1, limiter.Check("192.0.2.3", later).Failures);
    }

    /// <summary>The fixture is the state after the lines of state-v3.log, under policy-v4.json.</summary>
    [Fact]
    public void State_version_3_keeps_the_case_of_a_ban_the_place_on_the_ladder_and_a_failure_at_a_common_name()
    {
        var limiter = LimiterOfPolicy4(Opened("state-v3.bin"));
        var later = Policies.Noon.AddMinutes(1);
        Assert.Equal(BanCause.SameNames, limiter.Check(Lines.A, later).Ban!.Value.Cause);
        Assert.Equal(3600, limiter.Record(Lines.A, later.AddHours(1), LoginResult.NoSuchAccount, "admin").Ban!.Value.Seconds);
        Assert.True(limiter.Check(Lines.B, later, "alice").IsKnownToAccount);

        limiter.Record("192.0.2.3", later, LoginResult.WrongPassword, "bob");
        Assert.Equal(BanCause.CommonName, limiter.Record("192.0.2.3", later, LoginResult.WrongPassword, "bob").Ban!.Value.Cause);
    }

    [Fact]
    public void State_version_2_keeps_what_status_shows()
    {
        var state = StateVersion2();
        var noon = Policies.Noon.ToUnixTimeSeconds();
        Assert.Equal("203.0.113.0/24", Assert.Single(state.Exemptions.Added).ToString());
        Assert.Equal([new(noon + 2, Lines.B)], state.Activity.LoginsDuringBans);
        Assert.Equal(new(noon - (12 * 3600), Failures: 3, Logins: 2, Bans: 2), state.Activity.LatestDay);
    }

    [Fact]
    public void State_version_2_keeps_a_daily_limits_counts_and_their_times()
    {
        var counts = Opened("state-v2-daily.bin").Stores.Counts;
        var entries = Assert.Single(counts.OpenWindows).Entries
            .Select(entry => $"{entry.Source} {entry.Value.Hits} {entry.Value.HasAlerted} {entry.Value.LatestOffset}");
        Assert.Equal([$"{Lines.A} 4 True 1", $"{Lines.B} 1 False 2"], entries.Order(StringComparer.Ordinal));
    }

    /// <summary>
    /// The state under policy-v3.json after carol's login in a journal, the four lines of state-v2.log, and an allow.
    /// state-v2-daily.bin is from the same input as state-v1.bin.
    /// </summary>
    private static LiveState StateVersion2() => Opened("state-v2.bin");

    private static LoginLimiter LimiterOfPolicy4(LiveState state) =>
        new(Policy.Load(Places.Fixture("policy-v4.json")), SecretKey.Load(Places.Fixture("key-v1.txt")), state.Stores.Records);

    private static LiveState Opened(string fixture)
    {
        var state = new LiveState(new(), new(), []);
        using var file = File.OpenRead(Places.Fixture(fixture));
        StateFile.Read(file, state);
        return state;
    }
}
