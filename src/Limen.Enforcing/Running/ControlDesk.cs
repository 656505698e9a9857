using System.Net;
using System.Net.Sockets;
using Limen.Enforcing.Control;
using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;
using Limen.Enforcing.Noticing;
using Limen.Logs.Values;

namespace Limen.Enforcing.Running;

/// <summary>
/// Serves a running service's socket. The guard's thread does each request in its turn, and all waiting for the
/// firewall is done on others. An order is in the firewall and on the disk before the operator hears of it.
/// </summary>
internal sealed class ControlDesk(IHost host, Guard guard, Inbox inbox, ServiceActions actions)
{
    // A question is answered even while a large table is being filled. An order waits for that.
    private static readonly TimeSpan QuestionWait = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan OrderWait = TimeSpan.FromSeconds(60);

    private readonly Inquiries inquiries = new(guard, host.Clock);
    private readonly Orders orders = new(guard, host.Clock);

    /// <summary>Adds to a status what the guard does not know. It is called on the guard's thread.</summary>
    public required Func<ServiceStatus, ServiceStatus> Complete { get; init; }

    /// <summary>Saves after an order, and returns why it could not. It is called on the guard's thread.</summary>
    public required Func<string?> Save { get; init; }

    /// <summary>It is called on the guard's thread.</summary>
    public required Func<ServiceFindings> Findings { get; init; }

    /// <summary>Null, with a warning, if no socket can be made.</summary>
    public IDisposable? Listen(string statePath, bool mayMove)
    {
        try
        {
            return ControlSocket.Serve(statePath, AnswerAsync, mayMove);
        }
        catch (Exception fault) when (fault is SocketException || OutputFiles.IsWriteFault(fault))
        {
            var cause = fault is ArgumentOutOfRangeException ? "its path is too long" : fault.Message.TrimEnd('.');
            host.Warn(
                $"`limen status` and `unban` cannot reach this process, as {ControlSocket.PathBeside(statePath)} "
                    + $"cannot be made: {cause}. Keep the state somewhere else.");
            return null;
        }
    }

    private async Task<Reply> AnswerAsync(Request request)
    {
        try
        {
            if (request.Verb == Verb.TestNotice)
            {
                var findings = await inbox.RunAsync(Findings);
                return new Reply { Deliveries = await findings.TestAsync() };
            }

            var isOrder = request.Verb is Verb.Unban or Verb.UnbanAll or Verb.Allow or Verb.Disallow or Verb.Ban;
            return await (isOrder ? CarryOutAsync(request) : InquireAsync(request));
        }
        catch (InputException refusal)
        {
            return new Reply { Refusal = refusal.Message };
        }
    }

    private async Task<Reply> InquireAsync(Request request)
    {
        if (request.Verb == Verb.Status)
            await SettledAsync(QuestionWait, checksTable: true);
        var reply = await inbox.RunAsync(() => Answer(request));
        if (request.Verb != Verb.Status || actions.Firewall is { Fault: null })
            await SettledAsync(QuestionWait, checksTable: false);
        return reply;
    }

    private async Task<Reply> CarryOutAsync(Request request)
    {
        var (reply, saveFault) = await inbox.RunAsync(() =>
        {
            var done = Answer(request);
            guard.Settle();
            var verb = request.Verb == Verb.UnbanAll ? Verb.Unban : request.Verb;
            var subject = done.Change?.Source ?? done.Source!.Source;
            host.Tell($"The operator's {verb.ToString().ToLowerInvariant()} of {subject} is applied.");
            return (done, Save());
        });
        var isSettled = await SettledAsync(OrderWait, checksTable: actions.Firewall?.Fault is not null);
        if (saveFault is not null)
            throw new InputException($"That is done, but a restart would undo it: {saveFault}");
        var complaint = actions.Firewall?.Fault;
        if (!isSettled)
            complaint ??= "it is still busy";
        if (complaint is not null)
            throw new InputException($"That is saved, but the firewall could not be changed: {complaint}.");
        return reply;
    }

    private Reply Answer(Request request)
    {
        return request.Verb switch
        {
            Verb.Status => new Reply { Status = Complete(inquiries.Status(request.MostBansListed)) },
            Verb.Why => new Reply { Source = inquiries.Why(Target()) },
            Verb.Account => new Reply { Account = inquiries.Account(request.Target ?? "") },
            Verb.Unban => new Reply { Change = orders.Unban(Target()) },
            Verb.UnbanAll => new Reply { Change = orders.UnbanAll() },
            Verb.Allow => new Reply { Change = orders.Allow(Target()) },
            Verb.Disallow => new Reply { Change = orders.Disallow(Target()) },
            Verb.Ban => new Reply { Source = orders.Ban(Target(), request.Seconds, request.IsForced) },
            Verb.Findings => new Reply { Findings = Findings().Board.FindingsSince(0) },
            Verb.CheckBan => CheckBan(),
            _ => throw new InputException("The service does not know that request. Restart it after an upgrade."),
        };

        IPNetwork Target() => Inquiries.ParseTarget(request.Target);

        Reply CheckBan()
        {
            orders.RequireBannable(Target(), request.IsForced);
            return new Reply();
        }
    }

    private async Task<bool> SettledAsync(TimeSpan longest, bool checksTable)
    {
        var settled = actions.Firewall?.SettledAsync(checksTable) ?? Task.CompletedTask;
        await settled.WaitAsync(longest).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return settled.IsCompleted;
    }
}
