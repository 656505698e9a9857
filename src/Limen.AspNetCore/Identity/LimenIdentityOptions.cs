namespace Limen.AspNetCore;

/// <summary>
/// Settings for Identity's sign-ins, none of which is needed. They are read once, at start-up: first from the
/// configuration's section <c>Limen:Identity</c>, and then from code.
/// </summary>
public sealed class LimenIdentityOptions
{
    /// <summary>
    /// The path of a policy from <c>limen plan --sparing</c>, which is read again when it changes. With a
    /// <see cref="RecordFile"/>, it need not exist yet.
    /// </summary>
    public string? PolicyFile { get; set; }

    /// <summary>The limit for each address. By default <see cref="Planner.PlanSparing"/>, for assumed users.</summary>
    public Policy? Policy { get; set; }

    /// <summary>The path of a key file.</summary>
    public string? KeyFile { get; set; }

    /// <summary>
    /// The secret key. Without this, <see cref="KeyFile"/> or the configuration's <c>LIMEN_KEY</c>, one is derived from
    /// Data Protection's oldest key.
    /// </summary>
    public SecretKey? Key { get; set; }

    /// <summary>
    /// A file in which bans, known addresses and the day's counts outlast a restart. Give each process its own.
    /// </summary>
    public string? StateFile { get; set; }

    /// <summary>
    /// Is raised in the background with each finding. Add a handler with <c>+=</c>. An exception in one is logged.
    /// </summary>
    public Func<SignInFinding, Task>? OnFinding { get; set; }

    /// <summary>Counts and logs, but neither refuses nor delays a sign-in, and leaves Identity's lockout on.</summary>
    public bool DryRun { get; set; }

    /// <summary>A file to record each sign-in in, with the name that was typed. Give each process its own.</summary>
    public string? RecordFile { get; set; }

    /// <inheritdoc cref="LimenOptions.RecordMaxBytes"/>
    public long RecordMaxBytes { get; set; } = new LimenOptions().RecordMaxBytes;

    /// <summary>Whether the record has keyed hashes for addresses and accounts.</summary>
    public bool RecordHashes { get; set; }

    /// <summary>How many of one address's sign-ins may wait while five run. Any more are refused.</summary>
    public int QueueLimit { get; set; } = new LimenOptions().QueueLimit;

    /// <inheritdoc cref="LimenOptions.MaxSources"/>
    public int MaxSources { get; set; } = new LimenOptions().MaxSources;

    /// <summary>The same settings, for the parts that both limiters have.</summary>
    internal LimenOptions ToLimiterOptions() =>
        new()
        {
            PolicyFile = PolicyFile,
            Policy = Policy,
            KeyFile = KeyFile,
            Key = Key,
            DryRun = DryRun,
            RecordFile = RecordFile,
            RecordMaxBytes = RecordMaxBytes,
            RecordHashes = RecordHashes,
            QueueLimit = QueueLimit,
            MaxSources = MaxSources,
            CountRequests = false,
        };
}
