using Limen.Logs.Events;
using Limen.Logs.Formats;
using Limen.Logs.Formats.Logins;
using Limen.Logs.Inputs;
using Limen.Logs.Values;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>A success ends a ban and earns grace, so no text that a client chooses may pass for one.</summary>
public class ForgedLoginTests : Scratch, IEventSink
{
    private readonly List<LogEvent> events = [];

    /// <summary>A success of basic authentication takes two lines, so <see cref="WebLoginTests"/> has its forgeries.</summary>
    public static TheoryData<string> Dialects =>
        [.. Forgeries.All.Where(pair => KnownFormats.Named(pair.Value.Format) is { LogsSuccesses: true } and not BasicAuthFormat).Select(pair => pair.Key)];

    void IEventSink.Add(in LogEvent logEvent) => events.Add(logEvent);

    [Theory]
    [MemberData(nameof(Dialects))]
    public void A_failure_that_quotes_a_success_is_still_its_own_sources_failure(string dialect)
    {
        var forgery = Forgeries.All[dialect];
        var success = Forgeries.Successes[forgery.Format];
        Assert.Equal(LoginResult.Success, Assert.Single(Read(forgery, [success(A, "alice")])).Result);

        var read = Read(forgery, Quotations(success).Select(text => forgery.Line(A, text)));
        Assert.NotEmpty(read);
        Assert.All(read, one => Assert.Equal((A, false), (SourceOf(one), one.Result == LoginResult.Success)));
    }

    [Theory]
    [MemberData(nameof(Dialects))]
    public void A_success_is_credited_to_no_other_source(string dialect)
    {
        var forgery = Forgeries.All[dialect];
        var success = Forgeries.Successes[forgery.Format];
        var read = Read(forgery, Quotations(success).Select(text => success(A, text)));
        Assert.Equal([A], read.Select(SourceOf).Distinct());
    }

    private static string SourceOf(LogEvent logEvent) => logEvent.Source.Name(new AddressGrouping(new PolicyInput()));

    /// <summary>Plain text, and then parts of a bystander's or the client's own success, behind likely joints.</summary>
    private static IEnumerable<string> Quotations(Func<string, string, string> success)
    {
        var random = new Random(1);
        string[] joints = ["", " ", "\"", ", ", "' ", "> ", ">, ", ") ", "] ", ": ", ". "];
        yield return "x";
        for (var trial = 0; trial < FullRun.Trials(3000); trial++)
        {
            var line = success(trial % 2 == 0 ? A : B, "root");
            var start = random.Next(2) == 0 ? 0 : random.Next(line.Length);
            var end = random.Next(2) == 0 ? line.Length : random.Next(start, line.Length);
            yield return joints[random.Next(joints.Length)] + line[start..end] + joints[random.Next(joints.Length)];
        }
    }

    private List<LogEvent> Read(Forgery forgery, IEnumerable<string> lines)
    {
        events.Clear();
        var log = WriteLines("log", lines.Select((line, number) => Sshd(line, number, program: forgery.Program)));
        var input = new PolicyInput { Format = forgery.Format, Timezone = "UTC" };
        var reader = new LogReader(new LogOptions(input, 86_400, TimeProvider.System) { Remembers = true }, this);

        // A log of mostly doubtful lines is refused, and what was read of it must still be right.
        var refusal = Xunit.Record.Exception(() =>
            reader.Read(LogInput.Find([log], () => Stream.Null), cancellation: Cancellation));
        Assert.True(refusal is null or InputException);
        return events;
    }
}
