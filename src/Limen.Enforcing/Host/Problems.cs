namespace Limen.Enforcing.Host;

/// <summary>
/// What is wrong with a service now, for <c>status</c> and the metrics. Its log hears of each problem when that begins
/// and when it ends. Any thread may use it.
/// </summary>
internal sealed class Problems(IHost host)
{
    private readonly Lock gate = new();
    private readonly SortedDictionary<string, string> byCause = new(StringComparer.Ordinal);

    /// <summary>Sentences that each name a cause and its remedy.</summary>
    public IReadOnlyList<string> All
    {
        get
        {
            lock (gate)
                return [.. byCause.Values];
        }
    }

    public Dictionary<string, string> ByCause()
    {
        lock (gate)
            return new(byCause);
    }

    /// <param name="cause">The same for as long as it is the same problem, whatever the sentence then says.</param>
    /// <param name="sentence">The cause and the remedy.</param>
    public void Raise(string cause, string sentence)
    {
        bool isNew;
        lock (gate)
        {
            isNew = !byCause.ContainsKey(cause);
            byCause[cause] = host.Worded(sentence);
        }

        if (isNew)
            host.Warn(sentence);
    }

    /// <param name="cause">As it was raised.</param>
    /// <param name="relief">What to say, if there was such a problem.</param>
    public void Clear(string cause, string? relief = null)
    {
        bool wasRaised;
        lock (gate)
            wasRaised = byCause.Remove(cause);
        if (wasRaised && relief is not null)
            host.Tell(relief);
    }
}
