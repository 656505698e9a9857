using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Enforcing.State;
using Limen.Logs.Events;
using Limen.Logs.Following;
using Limen.Logs.Inputs;

namespace Limen.Enforcing.Running;

/// <summary>A service's logs or its part of the journal, open and being followed.</summary>
internal sealed class LiveInputs : IDisposable
{
    private readonly List<ILiveInput> inputs = [];
    private readonly List<string> names = [];
    private readonly List<string> journalKeys = [];
    private readonly LiveState state;
    private readonly LiveContext context;
    private readonly LogWatch watch;
    private bool wasReading = true;

    /// <param name="host">Has the journal, and standard input.</param>
    /// <param name="service">Says what to read, and how.</param>
    /// <param name="state">Keeps the places that were reached.</param>
    /// <param name="context">Where events go.</param>
    /// <param name="arrived">Is called on another thread when there may be more to read.</param>
    public LiveInputs(IHost host, ServiceDefinition service, LiveState state, LiveContext context, Action arrived)
    {
        this.state = state;
        this.context = context;
        watch = new LogWatch(arrived);
        if (service.Input.Journal is [_, ..] selectors)
        {
            var journal = new Journal(host.Machine, selectors);
            names.Add(Journal.NameOf(selectors));
            journalKeys.Add(journal.Key);
            StartsAfresh = !state.JournalCursors.ContainsKey(journal.Key);
            inputs.Add(new JournalLog(journal, state.JournalCursors, service.Options, context, arrived));
        }

        foreach (var place in LogPlace.Of(service.Input.Logs))
        {
            var isPipe = place.Path == "-";
            StartsAfresh |= !state.CursorsByPath.ContainsKey(place.Path);
            var cursors = CursorsOf(place, state);
            names.Add(isPipe ? LogInput.StandardInputName : place.Path);
            inputs.Add(
                isPipe
                    ? new PipedLog(LogInput.StandardInputName, host.OpenInput(), service.Options, context, arrived)
                    : new RotatingLog(place, cursors, service.Options, context));
        }
    }

    public IReadOnlyList<string> Names => names;

    /// <summary>Whether no more will be read. A run that is not live ends once it has caught up.</summary>
    public bool HaveEnded { get; private set; }

    public bool IsClosed { get; private set; }

    /// <summary>Whether the state has no place in one of them, which is so read from its beginning.</summary>
    public bool StartsAfresh { get; }

    /// <summary>Whether it reads again what the state has counted from the same input.</summary>
    public bool HasLostPlace => inputs.Exists(input => input is JournalLog { HasLostPlace: true });

    /// <summary>Why attempts may be going unseen, or null.</summary>
    public string? Trouble => inputs.Select(input => input.Trouble).FirstOrDefault(trouble => trouble is not null);

    /// <summary>How long it is safe to wait for word of new lines.</summary>
    public TimeSpan Rest(bool isQuiet)
    {
        if (!watch.IsReliable)
            return TimeSpan.FromMilliseconds(100);
        return TimeSpan.FromSeconds(isQuiet ? 3 : 1);
    }

    /// <summary>Reads some of what is new, and says whether there was any.</summary>
    public bool Poll()
    {
        var wasAnnounced = watch.TakeNews();
        var files = inputs.OfType<RotatingLog>().ToList();
        var hasRead = inputs.ConvertAll(input => input.Poll()).Contains(true);
        var filesAreDone = context.WantsOldWindows && !hasRead;
        HaveEnded = inputs.TrueForAll(input => input.HasEnded || (filesAreDone && input is RotatingLog));
        if (files.Count > 0 && !context.WantsOldWindows)
        {
            watch.Watch([.. files.SelectMany(file => file.Paths)]);
            if (hasRead && !wasReading)
                watch.NoteLines(wasAnnounced);
        }

        wasReading = hasRead;
        return hasRead;
    }

    /// <summary>Takes the places in all other logs out of the state.</summary>
    public void ForgetOtherLogs()
    {
        foreach (var key in state.JournalCursors.Keys.Except(journalKeys).ToList())
            state.JournalCursors.Remove(key);
        foreach (var path in state.CursorsByPath.Keys.Except(names).ToList())
            state.CursorsByPath.Remove(path);
    }

    /// <summary>Changes all inputs or, if the options do not fit one of them, none.</summary>
    public void Reconfigure(LogOptions options) =>
        inputs.ConvertAll(input => input.Reconfigure(options)).ForEach(apply => apply());

    public void Dispose()
    {
        watch.Dispose();
        inputs.ForEach(input => input.Dispose());
        inputs.Clear();
        IsClosed = true;
    }

    private static List<FileCursor> CursorsOf(LogPlace place, LiveState state)
    {
        state.CursorsByPath.TryAdd(place.Path, []);
        var cursors = state.CursorsByPath[place.Path];

        // Version 1.0 kept a sibling's cursors under its own name.
        foreach (var sibling in place.NamedSiblings)
        {
            if (state.CursorsByPath.Remove(sibling, out var ofSibling))
                cursors.AddRange(ofSibling);
        }

        return cursors;
    }
}
