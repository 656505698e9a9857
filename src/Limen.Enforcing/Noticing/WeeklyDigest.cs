using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Counting;
using Limen.Logs.Events;
using Limen.Logs.Values;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Noticing;

/// <summary>The report on a service's past week, so that silence is not taken for health.</summary>
internal static class WeeklyDigest
{
    public static Notice Of(ServiceDefinition service, IHost host, NoticeBoard board, IReadOnlyList<string> problems)
    {
        var now = host.Clock.GetUtcNow().ToUnixTimeSeconds();
        var isTrial = service.FromFile is { IsTrial: true };
        var running = isTrial ? "running as a trial, and bans nobody" : "running, and has no problem";
        var health = problems.Count == 0
            ? $"{service.Name} is {running}."
            : $"{service.Name} has a problem. {SafeText.WithoutMentions(string.Join(' ', problems))}";
        var text = service.Policy.Remembers
            ? $"{ReportOn(service, host, board, now - NoticeBoard.WeekSeconds)}\n\n{health}"
            : health;
        return Notice.Plain(Notice.Digest, now, service.Name.Short, text);
    }

    private static string ReportOn(ServiceDefinition service, IHost host, NoticeBoard board, long since)
    {
        try
        {
            var options = service.Options;
            var taker = new CensusTaker([options.WindowSeconds], options.Grouping, needsTimes: _ => true);
            var history = LogHistory.Of(service.Input, host.Machine, since - options.WindowSeconds);
            new LogReader(options, taker) { Opened = taker.Open, MayBeEmpty = true }.Read(history);
            var wording = ServiceReport.WordingFor(service.Name.Short, options.Format?.Name, bans: false);
            return ServiceReport.Of(taker.Finish(), since, wording, board.FindingsSince(since)).PlainText();
        }
        catch (Exception fault) when (IsOfLog(fault.GetBaseException()) || IsOfLog(fault))
        {
            return $"The past week's log could not be read: {SafeText.WithoutMentions(fault.Message)}";
        }

        static bool IsOfLog(Exception fault) =>
            fault is InputException or OutOfMemoryException || InputException.IsFileFault(fault);
    }
}
