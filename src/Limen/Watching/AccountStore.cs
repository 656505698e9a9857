using System.Text.Json;

namespace Limen;

/// <summary>
/// The records of the accounts in use. With a shared store they add up over all machines, under keyed hashes of the
/// names, and only the machine whose change is stored makes that change's findings.
/// </summary>
internal sealed class AccountStore
{
    public const int MostAccounts = 100_000;

    // Each lost race means that another machine got a change in, so only a faulty store gets near this.
    private const int MostRaces = 100;

    private readonly Dictionary<string, AccountRecord> records = [];
    private readonly HashSet<string> unshared = [];

    public IReadOnlyDictionary<string, AccountRecord> Records => records;

    public bool HasChanges { get; set; }

    public void Keep(string account, AccountRecord record)
    {
        var earlier = records.GetValueOrDefault(account);
        var hasNoRoom = earlier is null && records.Count >= MostAccounts;
        if (hasNoRoom || ReferenceEquals(record, earlier ?? AccountRecord.Empty))
            return;
        records[account] = record;
        HasChanges = true;
    }

    public void Forget(string account)
    {
        HasChanges |= records.Remove(account);
        unshared.Remove(account);
    }

    /// <summary>Applies a pure step, which may be taken several times, and returns its findings.</summary>
    public async ValueTask<List<Finding>> ChangeAsync(
        string account,
        SharedAccounts? shared,
        Func<AccountRecord, List<Finding>, AccountRecord> step)
    {
        if (shared is not null && await TryShareAsync(account, shared, step).ConfigureAwait(false) is { } made)
            return made;

        var found = new List<Finding>();
        Keep(account, step(records.GetValueOrDefault(account, AccountRecord.Empty), found));
        if (shared is not null && records.ContainsKey(account))
            unshared.Add(account);
        return found;
    }

    private static byte[] BytesOf(AccountRecord? record) =>
        record is null ? [] : JsonSerializer.SerializeToUtf8Bytes(record, AccountJson.Default.AccountRecord);

    private async Task<List<Finding>?> TryShareAsync(
        string account,
        SharedAccounts shared,
        Func<AccountRecord, List<Finding>, AccountRecord> step)
    {
        var key = new RecordKey(shared.PolicyName, $"watch:{shared.Key.KeyedHash($"watch\n{account}")}");
        var expected = BytesOf(records.GetValueOrDefault(account));
        try
        {
            for (var race = 0; race < MostRaces; race++)
            {
                var found = new List<Finding>();
                var next = step(Reconciled(account, expected), found);
                var bytes = ReferenceEquals(next, AccountRecord.Empty) ? expected : BytesOf(next);
                var stored = await shared.Store.CompareExchangeAsync(key, expected, bytes, shared.Lifetime)
                    .ConfigureAwait(false);
                if (stored is null)
                    break;
                if (stored.AsSpan().SequenceEqual(expected))
                {
                    Keep(account, next);
                    unshared.Remove(account);
                    return found;
                }

                expected = stored;
            }
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            // A faulty store is one that is out of reach, and so is one that holds something other than a record.
        }

        return null;
    }

    /// <summary>The shared record, with what only this machine knows after an outage or a loss of data.</summary>
    private AccountRecord Reconciled(string account, byte[] stored)
    {
        var own = records.GetValueOrDefault(account, AccountRecord.Empty);
        if (stored.Length == 0 || JsonSerializer.Deserialize(stored, AccountJson.Default.AccountRecord) is not { } read)
            return own;
        if (!read.IsSound())
            return own;
        return unshared.Contains(account) ? read.JoinedWith(own) : read;
    }
}

/// <summary>Where several machines keep their accounts, and for how long.</summary>
internal sealed record SharedAccounts(IRecordStore Store, SecretKey Key, string PolicyName, TimeSpan Lifetime);
