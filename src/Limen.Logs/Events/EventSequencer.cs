using System.Runtime.InteropServices;
using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Events;

/// <summary>What must be remembered of one file while its chunks pass in order.</summary>
internal sealed record FileProgress(string Name, LogClock Clock, ReadTotals Totals);

/// <summary>The stage that depends on order: it settles dates, and joins the lines of one login attempt.</summary>
/// <param name="sink">Where finished events go.</param>
/// <param name="isLive">If so, nothing is held back to wait for later lines.</param>
internal sealed class EventSequencer(IEventSink sink, bool isLive = false)
{
    // About 150 MB. A log with so many lines and no day past the 12th needs the flag anyway.
    private const int MostUndated = 2_000_000;
    private const int TopLines = 32;
    private const string Ambiguous =
        "the dates fit both day/month and month/day; say which with --date-order dmy or --date-order mdy";

    private readonly List<(LogEvent Event, FileProgress File)> undated = [];
    private LoginSorter? sorter;
    private uint placed;

    public LoginAttempts Logins { get; } = new();

    public CopiedLines Copies { get; } = new(isLive);

    /// <summary>The order of day and month, once a date has shown it.</summary>
    public DateOrder DateOrder { get; private set; }

    /// <summary>The time of the last event, in Unix seconds.</summary>
    public long LastTime { get; private set; }

    public long Events { get; private set; }

    public long Hits { get; private set; }

    public long Successes { get; private set; }

    /// <summary>The events that are neither a hit nor a success.</summary>
    public long Others { get; private set; }

    public void Accept(Chunk chunk, FileProgress file)
    {
        var linesBefore = file.Totals.Lines;
        file.Totals.Add(chunk.Totals, linesBefore);
        foreach (ref var logEvent in chunk.Events)
        {
            logEvent.Line += linesBefore;
            var isPlainlyDated = logEvent.Stamp.Order == DateOrder.Unknown && undated.Count == 0;
            if (isPlainlyDated || SettleOrder(logEvent, file))
                Place(ref logEvent, file);
        }
    }

    public void Finish()
    {
        if (undated.Count > 0)
            Refuse(undated[0].Event, undated[0].File, Ambiguous);
        sorter?.Finish();
    }

    // A follower must outlive one odd line, or it would stop there at every restart. At the top of a file, all lines
    // are likely to be so.
    private bool Refuse(in LogEvent logEvent, FileProgress file, string reason)
    {
        if (!isLive || (Events == 0 && logEvent.Line <= TopLines))
            throw new InputException($"{file.Name}, line {logEvent.Line}: {reason}.");
        file.Totals.Skip(file.Name, logEvent.Line, reason);
        return false;
    }

    /// <summary>Returns false if the event is skipped, or must wait for a date that shows the order.</summary>
    private bool SettleOrder(in LogEvent logEvent, FileProgress file)
    {
        var order = logEvent.Stamp.Order;
        if (order is DateOrder.DayFirst or DateOrder.MonthFirst && order != DateOrder)
        {
            if (DateOrder != DateOrder.Unknown)
            {
                return Refuse(
                    logEvent,
                    file,
                    "some dates have the day first and others the month; "
                        + "say which is right with --date-order dmy or mdy");
            }

            DateOrder = order;
            foreach (ref var held in CollectionsMarshal.AsSpan(undated))
                Place(ref held.Event, held.File);
            undated.Clear();
        }

        if (DateOrder != DateOrder.Unknown)
            return true;
        if (isLive || undated.Count == MostUndated)
            return Refuse(logEvent, file, Ambiguous);
        undated.Add((logEvent, file));
        return false;
    }

    private void Place(ref LogEvent logEvent, FileProgress file)
    {
        if (logEvent.Stamp.Order == DateOrder.Either && DateOrder == DateOrder.DayFirst)
            logEvent.Stamp = logEvent.Stamp.WithDayAndMonthSwapped();
        if (file.Clock.Resolve(logEvent.Stamp) is not { } time)
        {
            file.Totals.Skip(
                file.Name,
                logEvent.Line,
                $"the date does not exist in {file.Clock.Year}; if that is the wrong year, give --year");
            return;
        }

        logEvent.Time = time;
        if (logEvent.TextHash != 0 && Copies.IsCopy(logEvent, file.Name))
            return;

        logEvent.Order = placed++;
        if (logEvent.Step == LoginStep.None)
            Emit(ref logEvent);
        else if (logEvent.Step == LoginStep.Remark)
            Remark(logEvent);
        else if (isLive)
            PairLogin(ref logEvent);
        else
            (sorter ??= new(PairLogin)).Add(logEvent);
    }

    private void PairLogin(ref LogEvent logEvent)
    {
        if (logEvent.Step is LoginStep.Challenged or LoginStep.Served)
        {
            if (Logins.IsCheckedRequest(logEvent))
                Emit(ref logEvent);
            return;
        }

        logEvent.Hits = Logins.NewAttempts(logEvent);
        logEvent.Account = Logins.AccountOf(logEvent) ?? logEvent.Account;
        if (logEvent.Hits > 0 || (logEvent.Step == LoginStep.Succeeded && Logins.IsNewLogin(logEvent)))
            Emit(ref logEvent);
        else if (logEvent.TextHash == 0)
            Remark(logEvent);
    }

    private void Remark(in LogEvent line)
    {
        if (line.IsFail2banFailure)
            sink.AddRemark(line);
    }

    private void Emit(ref LogEvent logEvent)
    {
        logEvent.Hits = (int)Math.Min(int.MaxValue, (long)logEvent.Hits * logEvent.Weight);
        Events++;
        Hits += logEvent.Hits;
        if (logEvent.Result == LoginResult.Success)
            Successes++;
        else if (logEvent.Hits == 0)
            Others++;
        LastTime = logEvent.Time;
        sink.Add(logEvent);
    }
}
