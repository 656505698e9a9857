using System.Text.Json;
using Limen.Enforcing.Actions;
using Limen.Reports.Wording;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>A running service's findings, on their way to a real receiver.</summary>
public class NoticeTests : RunningHost
{
    private const string AlertsOnly = "ban = \"none\"";

    private readonly Webhook webhook = new();

    // Read once, so that all of a test's stories fall on one day.
    private readonly DateTimeOffset yesterday = new(DateTime.UtcNow.AddHours(-36).Date);

    public NoticeTests()
    {
        WriteProgram("receiver", $"cat >> '{PathOf("received")}'");
        Write("received", "");
        Write("ssh.log", "");
    }

    private string ByCommand => $"[notify]\ncommand = [\"{PathOf("receiver")}\"]\n";

    private string ByWebhook => $"[notify]\nwebhook = \"{webhook.Url}\"\n";

    private List<JsonElement> Received =>
        [.. File.ReadAllText(PathOf("received")).Split('\n').SkipLast(1).Select(line => JsonElement.Parse(line))];

    [Fact]
    public async Task A_finding_goes_to_the_log_the_status_the_metrics_and_a_command()
    {
        var metrics = $"127.0.0.1:{Child.FreePort()}";
        Write("ssh.log", Yesterday().LogIn(0, 0).Botnet(0, addresses: 20).Text);
        Start(ByCommand + Service("ssh", $"{AlertsOnly}\nmetrics = \"{metrics}\""));

        var notice = UntilReceived("targeted");
        Assert.Equal(["kind", "time", "service", "account", "sources", "hits", "text"], notice.EnumerateObject().Select(one => one.Name));
        Assert.Equal(("ssh", "alice"), (notice.Text("service"), notice.Text("account")));
        Assert.Equal(notice.Text("text"), Ask("status").At("findings")[0].Text("text"));
        Assert.Contains("- targeted: The account \"alice\"", Call("status").Out);
        UntilError(notice.Text("text")!);
        Assert.Contains("\nlimen_findings_total{kind=\"targeted\"} 1\n", await Http.Metrics(metrics));
    }

    [Theory]
    [InlineData("TERM")]
    [InlineData("KILL")]
    public void The_hits_survive_a_restart_and_count_once(string signal)
    {
        Write("ssh.log", Yesterday().LogIn(0, 0).Botnet(0, addresses: 3).Text);
        StartProcess(ByCommand + Service("ssh", AlertsOnly));
        Child.Until(() => StoredHits() == 3);
        Process.Stop(signal);

        File.AppendAllText(PathOf("ssh.log"), Yesterday().Fail(0, 600, "alice", B).Text);
        Start();
        Child.Until(() => StoredHits() >= 4);
        Assert.Equal(4, StoredHits());
    }

    [Fact]
    public void Only_the_service_can_read_the_names()
    {
        Start(Service("ssh", AlertsOnly));
        Log("ssh", Accepted(A, "root"));
        Child.Until(() => File.Exists(PathOf("state/limen-ssh/state.notices")) && File.Exists(PathOf("state/limen-ssh/state.accounts")));
        Assert.Equal("600\n600\n", Child.Script("stat -c %a state/limen-ssh/state.accounts state/limen-ssh/state.notices", Folder).Out);
    }

    [Theory]
    [InlineData(503)]
    [InlineData(302)]
    public void A_webhook_that_first_fails_is_a_problem_and_gets_the_notice_after_a_restart(int status)
    {
        webhook.Status = status;
        StartProcess(ByWebhook + Service("ssh", AlertsOnly));
        Log("ssh", Accepted(A, "root"));
        Assert.DoesNotContain("secret-token", UntilProblem($"answered with status {status}") + Limen.Error);

        // A kill before the accounts are saved may repeat the notice.
        Child.Until(() => File.Exists(PathOf("state/limen-ssh/state.accounts")));
        Process.Kill();

        // The killed process's last try may still be on its way to the first receiver.
        using var working = new Webhook();
        Start($"[notify]\nwebhook = \"{working.Url}\"\n{Service("ssh", AlertsOnly)}");
        Child.Until(() => working.Accepted.Count > 0, () => Limen.Error);
        UntilNoProblem();
        Assert.Equal("exposed", Assert.Single(working.Accepted).Text("kind"));
    }

    [Fact]
    public void A_webhook_that_hangs_holds_up_neither_a_ban_nor_another_receiver()
    {
        webhook.Status = 0;
        Start($"{ByCommand}webhook = \"{webhook.Url}\"\n{Service("ssh")}");
        Log("ssh", Accepted(A, "root"));
        Child.Until(() => webhook.WasCalled);
        Log("ssh", Guess(B));
        UntilHook($"ban {B}");
        Assert.Equal("root", UntilReceived("exposed").Text("account"));
    }

    [Fact]
    public void Postfixs_sendmail_takes_a_notice_whole()
    {
        FullRun.Require();
        Places.Program("postfix");
        Write("postfix/main.cf", $"compatibility_level = 3\nqueue_directory = {PathOf("queue")}\nmyhostname = gate.example\n");
        Child.Script("mkdir -p queue/maildrop queue/public; chown postfix:postdrop queue/*; chmod 755 . queue; touch -d '1 minute ago' postfix/main.cf", Folder).Succeeded();
        Start($"[notify]\nmail = [\"root\", \"ops@example.org\"]\n{Service("ssh", AlertsOnly)}", ("MAIL_CONFIG", PathOf("postfix")));
        Log("ssh", Accepted(A, "root"));

        var queued = "";
        Child.Until(() => (queued = Child.Script($"{Places.Program("postcat")} -c postfix queue/maildrop/*", Folder).Out).Contains("FILE END"), () => Limen.Error);
        Assert.Matches(@"(?s)recipient: root.*recipient: ops@example.org.*Subject: Limen: exposed, account root \(ssh on .*another\sname\.", queued);
    }

    [Fact]
    public void A_hostile_name_adds_no_header_to_a_mail()
    {
        const string Name = "x\r\nBcc: spy@example.org\n\n=?utf-8?q?=0A?=é";
        var finding = new Finding(FindingKind.GotIn, 0, Name, [A], 1);
        var mail = NoticeMail.Of(new FindingWording("ssh", IsSsh: true, Bans: true).Of(finding), ["root"], "gate");
        var headers = mail.Split("\n\n")[0].Split('\n');
        Assert.Equal(6, headers.Length);
        Assert.Matches(@"^Subject: [ -<>-~]*\(ssh on gate\)$", headers[1]);
    }

    [Fact]
    public void A_banned_user_is_told_with_a_command_that_lets_it_back_in()
    {
        Start(ByCommand + Service("ssh"));
        Log("ssh", [Accepted(A), .. Enumerable.Repeat(Failed(A, "alicia"), 12)]);
        var command = UntilReceived("locked-out").Text("text")!.Split("sudo limen ")[1];
        Assert.Equal(($"unban {A} --config {Config}", A), (command, Banned.Single()));
    }

    [Fact]
    public void A_ban_in_the_logs_history_is_not_told()
    {
        Write("ssh.log", Yesterday().LogIn(0, 0).Fail(0, 1, "alicia", WatchedLog.Home, times: 12, pause: 0.1).LogIn(0, 99, "root").Text);
        Start(ByCommand + Service("ssh", AlertsOnly));
        UntilReceived("exposed");
        Assert.Single(Received);
    }

    [Fact]
    public void A_fault_is_told_when_it_begins_and_when_it_ends()
    {
        var right = ByCommand + Service("ssh", AlertsOnly);
        Start(right);
        Reload(right + "prot = 22");
        Assert.Contains("`prot` is not a key", UntilReceived("fault").Text("text"));
        Reload(right);
        Child.Until(() => Received.Count == 2);
        Assert.StartsWith("This fault is over", Received[1].Text("text"));
    }

    [Fact]
    public void A_muted_kind_is_shown_and_not_sent()
    {
        Start($"{ByCommand}mute = [\"exposed\"]\n{Service("ssh", AlertsOnly)}");
        Log("ssh", [Accepted(A, "root"), .. BreakIn(B)]);
        UntilReceived("break-in");
        Assert.Equal((1, 2), (Received.Count, Status.At("findings").GetArrayLength()));
    }

    [Fact]
    public void After_five_of_a_kind_the_rest_wait_for_one_notice_and_bury_no_break_in()
    {
        // Early in a day, so that it does not end by itself.
        var clock = new ShiftedClock { Shift = TimeSpan.FromHours(25) - DateTimeOffset.UtcNow.TimeOfDay };
        using var service = RunWith(clock, ByCommand);
        string[] names = ["root", "admin", "git", "pi", "test", "user", "www", "ftp"];
        Log("ssh", [.. names.Select(name => Accepted(A, name)), .. BreakIn(B)]);
        Child.Until(() => Received.Count == 6, () => service.Error);
        Assert.Contains("break-in", Received.Select(notice => notice.Text("kind")));

        clock.Shift += TimeSpan.FromDays(1);
        Child.Until(() => Received.Count(notice => notice.Text("kind") == "exposed") == 6, () => service.Error);
        Assert.Matches("(?s)^3 more findings.*\"user\".*\"www\".*\"ftp\"", Received.FindLast(notice => notice.Text("kind") == "exposed").Text("text"));
    }

    [Fact]
    public void The_digest_comes_after_a_week_with_the_reports_text()
    {
        var clock = new ShiftedClock();
        Write("ssh.log", new WatchedLog(DateTimeOffset.UtcNow).LogIn(0, -1).Text);
        using var service = RunWith(clock, $"{ByCommand}digest = \"weekly\"\n");
        File.AppendAllText(PathOf("ssh.log"), new WatchedLog(DateTimeOffset.UtcNow).Botnet(3, "root", addresses: 4).Text);
        clock.Shift = TimeSpan.FromDays(7);
        Assert.Matches(@"(?s)^4 addresses guessed. All were spammers.*- alice: .*root \(4\).*limen-ssh ", UntilReceived("digest").Text("text"));
    }

    [Fact]
    public void Two_nodes_add_up_their_hits_through_Redis_and_one_sends_the_notice()
    {
        var port = Child.FreePort();
        using var redis = Servers.Garnet(port, Folder);
        var keys = $"{AlertsOnly}\nredis = \"{Servers.Patiently(port)}\"\nredis-timeout = \"5m\"";
        Write("ssh.log", Yesterday().LogIn(0, 0).Botnet(0, addresses: 3).Text);
        Start(ByCommand + Service("ssh", keys), ("LIMEN_KEY", Policies.KeyText));
        Child.Until(() => StoredHits() == 3);

        // The owner has never logged in at this one. The sum reaches any threshold that the day may draw.
        Write("other/ssh.log", Yesterday().Botnet(0, addresses: WatchThresholds.Highest - 3, first: 3).Text);
        var config = Write("other/limen.toml", File.ReadAllText(Config));
        using var other = new Child([.. Child.LimenCommand, "run", "--config", config], Folder, ("LIMEN_KEY", Policies.KeyText));
        Assert.Equal(WatchedLog.Bot(0), UntilReceived("targeted").At("sources")[0].GetString());
        Assert.Single(Received);
    }

    [Fact]
    public void The_hosts_report_has_the_logs_figures_and_the_services_findings()
    {
        Start(Service("ssh"));
        Log("ssh", [Accepted(A), Guess(B), .. Enumerable.Repeat(Failed(A, "alicia"), 12)]);
        UntilError("locked-out");
        Child.Until(() => Status.At("findings").GetArrayLength() > 0);
        var report = Ask("report");
        Assert.Equal((1, "alice"), (report.Number("guesses"), report.At("accounts")[0].Text("account")));
        Assert.Contains(" was banned at ", Assert.Single(report.At("findings").EnumerateArray()).Text("text"));
    }

    [Fact]
    public void The_hosts_report_says_when_a_service_is_down()
    {
        Write("ssh.log", Yesterday().LogIn(0, 0).Botnet(0).Text);
        Configure(Service("ssh", AlertsOnly));
        var answer = Call("report").Succeeded();
        Assert.Contains("Someone went for", answer.Out);
        Assert.Contains("is not running", answer.Error);
    }

    [Fact]
    public void A_test_takes_the_services_road_and_says_which_receiver_failed()
    {
        webhook.Status = 404;
        Start($"{ByCommand}webhook = \"{webhook.Url}\"\n{Service("ssh", AlertsOnly)}");
        var answer = Call("notify --test");
        Assert.Equal((1, "Sent by command.\n", "ssh"), (answer.Status, answer.Out, UntilReceived("test").Text("service")));
        Assert.Contains("not sent by webhook: 127.0.0.1 answered with status 404", answer.Error);
    }

    [Fact]
    public void A_test_is_refused_while_the_service_has_not_taken_up_the_table()
    {
        Start(Service("ssh", AlertsOnly));
        Configure(ByCommand + Service("ssh", AlertsOnly));
        Call("notify --test").Refused("has not taken up");
    }

    [Fact]
    public void A_test_with_no_running_service_warns_that_no_real_notice_will_come()
    {
        Configure(ByCommand + Service("ssh", AlertsOnly));
        Assert.Contains("No real notice will come", Call("notify --test").Succeeded().Error);
        Assert.Single(Received);
    }

    protected override void Release()
    {
        base.Release();
        webhook.Dispose();
    }

    private static string[] BreakIn(string source) => [Guess(source, "a"), Guess(source, "b"), Guess(source, "c"), Accepted(source, "bob")];

    private WatchedLog Yesterday() => new(yesterday);

    private long StoredHits()
    {
        var path = PathOf("state/limen-ssh/state.accounts");
        return File.Exists(path)
            ? JsonElement.Parse(File.ReadAllText(path)).At("accounts.alice.days").EnumerateArray().Sum(day => (long)day.Number("hits"))
            : 0;
    }

    private JsonElement UntilReceived(string kind)
    {
        Child.Until(() => Received.Exists(notice => notice.Text("kind") == kind), () => Limen?.Error ?? "");
        return Received.Find(notice => notice.Text("kind") == kind);
    }

    private InProcessService RunWith(ShiftedClock clock, string notify)
    {
        Configure(notify + Service("ssh", AlertsOnly));
        var service = new InProcessService(clock, Config);
        Child.Until(() => Status.At("running").GetBoolean(), () => service.Error);
        return service;
    }
}
