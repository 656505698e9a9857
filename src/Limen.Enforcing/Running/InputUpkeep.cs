using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Enforcing.State;
using Limen.Logs.Following;
using Limen.Logs.Values;

namespace Limen.Enforcing.Running;

/// <summary>
/// Keeps a service reading: it opens the inputs that its definition names, and says when they show nothing. For a
/// service of the host's file, it opens them again after a fault. Use it only on the guard's thread.
/// </summary>
internal sealed class InputUpkeep(
    IHost host,
    Guard guard,
    LiveState state,
    LiveContext context,
    Problems problems,
    Action arrived) : IDisposable
{
    private const string Cause = "input";

    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(5);

    private ServiceDefinition? service;
    private LiveInputs? inputs;
    private (string Text, long At)? fault;
    private bool hasReadInputs;

    public IReadOnlyList<string> Names => inputs!.Names;

    public bool HaveEnded => !Mends && inputs!.HaveEnded;

    private bool Mends => service!.FromFile is not null;

    public TimeSpan Rest(bool isQuiet) => inputs!.Rest(isQuiet);

    /// <summary>If this fails, it goes on as it was.</summary>
    public void Apply(ServiceDefinition next)
    {
        if (inputs is not null && next.Input.IsSameAs(service!.Input))
            inputs.Reconfigure(next.Options);
        else
            Open(next);
        service = next;
    }

    /// <summary>Reads some of what is new, and says whether there was any.</summary>
    public bool Poll()
    {
        var hasRead = Mends ? PollOrMend() : inputs!.Poll();
        var trouble = fault?.Text ?? inputs!.Trouble;
        if (trouble is not null && !context.WantsOldWindows)
            problems.Raise(Cause, trouble);
        else
            problems.Clear(Cause, "The log is read as it should be again.");
        return hasRead;
    }

    public void Dispose() => inputs?.Dispose();

    private bool PollOrMend()
    {
        try
        {
            TimeSpan? sinceFault = fault is null ? null : host.Clock.GetElapsedTime(fault.Value.At);
            if (sinceFault < RetryInterval)
                return false;
            if (inputs!.IsClosed)
                Open(service!);

            var hasRead = inputs.Poll();
            if (inputs.HaveEnded)
                throw new IOException($"{service!.Input} has ended.");

            // From its old place, an earlier log would tell again what these have told since.
            if (hasRead && !hasReadInputs)
                inputs.ForgetOtherLogs();
            hasReadInputs |= hasRead;

            // An input that fails again does so within moments of being opened.
            if (hasRead || sinceFault > 2 * RetryInterval)
                fault = null;
            return hasRead;
        }
        catch (Exception cause) when (cause is InputException || InputException.IsFileFault(cause))
        {
            inputs!.Dispose();
            fault = ($"No guesser is seen: {cause.Message} Limen keeps trying.", host.Clock.GetTimestamp());
            return false;
        }
    }

    private void Open(ServiceDefinition next)
    {
        var hasReadBefore =
            state.JournalCursors.Count > 0 || state.CursorsByPath.Values.Any(cursors => cursors.Count > 0);
        var opened = new LiveInputs(host, next, state, context, arrived);
        inputs?.Dispose();
        inputs = opened;
        hasReadInputs = false;

        // The journal and auth.log tell of the same failures, which must not count twice.
        var hasChangedLog = hasReadBefore && opened.StartsAfresh && next.FromFile is not null;
        if (opened.HasLostPlace || hasChangedLog)
            guard.CountsFailuresFrom = host.Clock.GetUtcNow().ToUnixTimeSeconds();
    }
}
