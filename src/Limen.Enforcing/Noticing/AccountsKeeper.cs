using System.Text.Json.Serialization;
using Limen.Enforcing.Host;

namespace Limen.Enforcing.Noticing;

/// <summary>Keeps the watch's accounts, with their names, in a file that only the service can read.</summary>
internal sealed class AccountsKeeper(string statePath, Watch watch, Problems problems, TimeProvider clock)
{
    // So that a host with very many accounts spends at most a twentieth of its time on saving them.
    private const int RestPerSave = 20;

    private readonly SideFile<AccountsFile> file =
        new($"{statePath}.accounts", AccountsJson.Default.AccountsFile, problems, clock);

    private long savedAt;
    private TimeSpan rest;

    /// <summary>Returns the time of the latest attempt that the stored records have, or 0.</summary>
    public long Load()
    {
        if (file.Load() is not { } stored)
            return 0;
        foreach (var (account, record) in stored.Accounts)
            watch.Restore(account, record);
        foreach (var told in stored.Lockouts)
            watch.Lockouts[told.Subject] = told;
        watch.Accounts.HasChanges = false;
        return stored.SeenUntil;
    }

    public void SaveIfDue(long seenUntil, bool isLast)
    {
        file.SaveAgainIfDue();
        if (!watch.Accounts.HasChanges || (!isLast && clock.GetElapsedTime(savedAt) < rest))
            return;

        watch.Accounts.HasChanges = false;
        var started = clock.GetTimestamp();
        var accounts = new Dictionary<string, AccountRecord>(watch.Accounts.Records);
        file.Save(new AccountsFile(SideFile<AccountsFile>.Version, seenUntil, accounts, [.. watch.Lockouts.Values]));
        rest = RestPerSave * clock.GetElapsedTime(started);
        savedAt = clock.GetTimestamp();
    }
}

internal sealed record AccountsFile(
    int Version,
    long SeenUntil,
    Dictionary<string, AccountRecord> Accounts,
    List<Told> Lockouts) : ISideContent
{
    public bool IsSound() =>
        Accounts.Values.All(record => record?.IsSound() == true) && Lockouts.All(told => told is not null);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(AccountsFile))]
internal sealed partial class AccountsJson : JsonSerializerContext;
