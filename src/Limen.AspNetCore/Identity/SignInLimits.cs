using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace Limen.AspNetCore;

/// <summary>
/// The settings, the key and the stores of <c>AddLimen()</c>, and the two limits under today's policy.
/// </summary>
internal sealed class SignInLimits : IDisposable
{
    public const string Name = "identity";

    // What `plan` calls the file that RecordFile names.
    private const string RecordingFormat = "limen-logins";

    private readonly IServiceProvider services;
    private readonly ICountStore? sharedCounts;
    private readonly Lock keyGate = new();
    private readonly PolicyWatcher? watcher;
    private readonly ConcurrentDictionary<string, bool> advised = new();
    private volatile Lazy<(LoginLimiter Addresses, FailureBudget Budgets)> current;

    public SignInLimits(IServiceProvider services)
    {
        this.services = services;
        var configuration = services.GetRequiredService<IConfiguration>();
        Options = services.GetRequiredService<IOptions<LimenIdentityOptions>>().Value.ToLimiterOptions();
        new OptionsLoader(configuration).Complete(Name, Options, isForIdentity: true);

        var clock = services.GetRequiredService<TimeProvider>();
        Records = new MemoryRecordStore(Options.MaxSources, clock);
        Counts = new MemoryCountStore(Options.MaxSources, clock);
        var gauges = new StoreGauges(
            () => Records.TrackedSources + Counts.TrackedSources,
            () => Records.DroppedSources + Counts.DroppedSources,
            Options.MaxSources);
        Telemetry = new Telemetry(Name, gauges, services);
        SharedRecords = services.GetService<IRecordStore>() ?? services.GetService<ICountStore>() as IRecordStore;
        sharedCounts = services.GetService<ICountStore>() ?? SharedRecords as ICountStore;

        var policy = Options.Policy ?? Planner.PlanSparing(options: new PlanOptions { Name = Name });
        current = LimitsUnder(policy);
        Allowed = new AllowedNetworks(SharedRecords, policy.Name);
        AdviseOnSettings(configuration);
        watcher = Options.WatchedFile is { } file ? new PolicyWatcher(file, Options.Policy, Adopt, Telemetry) : null;
    }

    public LimenOptions Options { get; }

    public Telemetry Telemetry { get; }

    public MemoryRecordStore Records { get; }

    public MemoryCountStore Counts { get; }

    public IRecordStore? SharedRecords { get; }

    public AllowedNetworks Allowed { get; }

    public LoginLimiter Addresses => current.Value.Addresses;

    public FailureBudget Budgets => current.Value.Budgets;

    /// <summary>Data Protection's store may not be ready at start-up, so this waits for its first use.</summary>
    public SecretKey Key
    {
        get
        {
            lock (keyGate)
                return Options.Key ??= DerivedKey.From(services, AdviseOnce) ?? PassingKey();
        }
    }

    /// <summary>
    /// Null if the address is ignored, or is loopback. That is a local proxy, and one record for all its clients would
    /// ban them all, or make them all known.
    /// </summary>
    public string? SourceOf(IPAddress address) =>
        Limen.Addresses.IsLoopback(Limen.Addresses.Bits(address)) ? null : Addresses.Policy.SourceOf(address);

    /// <summary>
    /// Whose budget an account's strangers share. People type passwords as names, so no store gets one.
    /// </summary>
    public string HolderOf(NamedAccount account) => $"account:{Key.KeyedHash($"account\n{account.Name}")}";

    /// <summary>
    /// An attempt for the addresses' rule. That is not told whether the account exists, or a ban would show it. Its
    /// number for an account changes with the password, which so ends every address's standing there.
    /// </summary>
    public Attempt AttemptAt(NamedAccount? account, DateTimeOffset time, LoginResult result, int failures = 0)
    {
        var name = account is { Name: not "" } ? AccountNames.Spelling(account.Name, keepsCase: false) : null;
        var attempt = Addresses.AttemptOf(time.ToUnixTimeSeconds(), failures, result, name);
        return account?.User is { } user
            ? attempt with { Account = Key.AccountNumber($"{name}\n{user.PasswordEpoch}") }
            : attempt;
    }

    /// <summary>Not cancelled with a request: hanging up must not take a failure back.</summary>
    public async ValueTask<LoginVerdict> ApplyAsync(string source, Attempt attempt)
    {
        var verdict = await Addresses.ApplyAsync(source, attempt, CancellationToken.None);
        Telemetry.NoteStores(verdict.IsFallback);
        return verdict;
    }

    public void AdviseOnce(string advice)
    {
        if (advised.TryAdd(advice, true))
            Telemetry.Advise(advice);
    }

    public void Dispose() => watcher?.Dispose();

    private void AdviseOnSettings(IConfiguration configuration)
    {
        foreach (var advice in UnknownSettings.In(configuration))
            Telemetry.Advise(advice);
        if (Options.DryRun)
            Telemetry.Advise(SetupAdvice.ForDryRun);
        var isOnlyHalfShared = (SharedRecords is null) != (sharedCounts is null);
        if (isOnlyHalfShared)
            Telemetry.Advise("Only half is shared. Register a store that is both an ICountStore and an IRecordStore.");
    }

    private Lazy<(LoginLimiter, FailureBudget)> LimitsUnder(Policy given)
    {
        var policy = WithoutPlannedBait(given);
        return new(Make, LazyThreadSafetyMode.PublicationOnly);

        (LoginLimiter, FailureBudget) Make() =>
            (new LoginLimiter(policy, Key, Records, SharedRecords),
                new FailureBudget(policy.Name, Key, Counts, sharedCounts, Telemetry));
    }

    /// <summary>
    /// A plan lists only names that have no account, so the ban for trying one would tell a client that.
    /// </summary>
    private Policy WithoutPlannedBait(Policy policy)
    {
        if (policy.Input.Format != RecordingFormat || policy.Remember is not { Bait.Count: > 0 } rule)
            return policy;
        AdviseOnce("The policy's bait is not used, since it would show which names exist. Plan with --sparing.");
        return policy.With(remember: rule.WithBait([]));
    }

    private void Adopt(Policy policy)
    {
        if (OptionsLoader.KindFault(policy, isForIdentity: true) is { } fault)
            throw new FormatException(fault);

        current = LimitsUnder(policy);
    }

    private SecretKey PassingKey()
    {
        AdviseOnce("Data Protection keeps no key, so a restart forgets every known device. Set LIMEN_KEY.");
        return SecretKey.Parse(RandomNumberGenerator.GetHexString(64));
    }
}
