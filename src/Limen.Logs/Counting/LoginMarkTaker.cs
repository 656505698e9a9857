using System.Runtime.InteropServices;
using Limen.Analysis.Counts;
using Limen.Logs.Events;
using Limen.Logs.Values;

namespace Limen.Logs.Counting;

/// <summary>Keeps what a census needs of a login beside its time, and the lines that only fail2ban counts.</summary>
internal sealed class LoginMarkTaker
{
    private readonly Dictionary<string, uint> accountNumbers = [];
    private readonly Dictionary<Source, int> remarkedNumbers = [];
    private readonly SegmentedList<(int Source, uint Order, long Time)> remarks = new();
    private (ulong Sender, Source Source) lastRemark;

    public SegmentedList<LoginMark> Marks { get; } = new();

    public List<string> Accounts { get; } = [""];

    public void Add(in LogEvent attempt, bool isLogin)
    {
        var result = isLogin ? LoginResult.Success : attempt.Result;
        var isFail2banFailure = !isLogin && attempt.IsFail2banFailure;
        var account = NumberOf(attempt.Account);
        Marks.Add(new LoginMark(account, attempt.Order, result, isFail2banFailure)
        {
            IsByKey = attempt.IsByKey,
            Named = attempt.Named,
        });
    }

    public void AddRemark(in LogEvent line)
    {
        if (line.Source != default)
            lastRemark = (line.Connection.Id, line.Source);
        else if (line.Connection.Id != lastRemark.Sender)
            return;

        var source = lastRemark.Source;
        ref var number = ref CollectionsMarshal.GetValueRefOrAddDefault(remarkedNumbers, source, out var had);
        if (!had)
            number = remarkedNumbers.Count - 1;
        remarks.Add((number, line.Order, line.Time));
    }

    /// <summary>Adds the remarks to the timed hits. One on a source that made no attempt changes no figure.</summary>
    public void AppendRemarks(ObservationTable table, SegmentedList<TimedHits> timedHits)
    {
        if (remarks.Count == 0)
            return;

        var observations = new int?[remarkedNumbers.Count];
        for (var position = 0; position < table.Count; position++)
        {
            if (remarkedNumbers.TryGetValue(table.SourceAt(position), out var number))
                observations[number] ??= position;
        }

        foreach (var (source, order, time) in remarks)
        {
            if (observations[source] is not { } observation)
                continue;
            timedHits.Add(new TimedHits(observation, Count: 0, time));
            Marks.Add(new LoginMark(Account: 0, order, LoginResult.Failure, IsFail2banFailure: true));
        }
    }

    private uint NumberOf(string? account)
    {
        if (account is null)
            return 0;
        ref var number = ref CollectionsMarshal.GetValueRefOrAddDefault(accountNumbers, account, out var had);
        if (!had)
        {
            number = (uint)Accounts.Count;
            Accounts.Add(account);
        }

        return number;
    }
}
