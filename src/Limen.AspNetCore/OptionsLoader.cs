using System.Collections.Concurrent;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Options;

namespace Limen.AspNetCore;

/// <summary>Loads the policy and the key that the options name, and refuses options that cannot work.</summary>
internal sealed class OptionsLoader(IConfiguration configuration) : IPostConfigureOptions<LimenOptions>
{
    private const string KeySetting = "LIMEN_KEY";
    private const string HowToGetKey = "Make a key with `limen keygen FILE`, or `openssl rand -hex 32`.";
    private const string HowToGetPolicy = "To get a first policy, set RecordFile, and later run `limen plan` on it.";

    private readonly ConcurrentDictionary<string, string?> limiterOfLog = new();

    public void PostConfigure(string? name, LimenOptions options) => Complete(name, options, isForIdentity: false);

    public static string? KindFault(Policy policy, bool isForIdentity) =>
        (policy.Remembers, isForIdentity) switch
        {
            (true, false) =>
                "This policy remembers logins, which a status code cannot show. Plan without --sparing or "
                    + "--remember, or give it to AddLimen() on Identity.",
            (false, true) => "Identity needs a policy that remembers. Plan with --sparing, or --remember 30d.",
            _ => null,
        };

    /// <summary>For Identity, the policy and the key may both be left out.</summary>
    public void Complete(string? name, LimenOptions options, bool isForIdentity)
    {
        var isRecording = !string.IsNullOrEmpty(options.RecordFile);
        if (options.Policy is null && options.PolicyFile is { } policyFile)
        {
            options.WatchedFile = Load(policyFile, Path.GetFullPath);
            if (!isRecording || File.Exists(policyFile))
                options.Policy = Load(policyFile, Policy.Load, HowToGetPolicy);
        }

        if (options.Policy is { } policy && KindFault(policy, isForIdentity) is { } misfit)
            throw Invalid(misfit);

        var willEnforce = options.Policy is not null || options.WatchedFile is not null;
        if (!willEnforce && !isRecording && !isForIdentity)
            throw Invalid($"Set PolicyFile or Policy. {HowToGetPolicy}");

        var namesKey = options.KeyFile is not null || configuration[KeySetting] is not null;
        var loadsKey = isForIdentity ? namesKey : (willEnforce || options.RecordHashes);
        if (loadsKey)
            options.Key ??= LoadKey();

        if (options.MaxSources <= 0)
            throw Invalid("MaxSources must be positive.");
        if (options.QueueLimit < 0)
            throw Invalid("QueueLimit must not be negative.");
        if (options.RecordMaxBytes < RequestLog.FewestBytes)
            throw Invalid($"RecordMaxBytes must be at least {RequestLog.FewestBytes}.");
        if (isRecording)
            ClaimLog(options.RecordFile!);

        void ClaimLog(string file)
        {
            var owner = limiterOfLog.GetOrAdd(Load(file, Path.GetFullPath), name);
            if (owner != name)
                throw Invalid($"The limiter '{owner}' already records to {file}. Give each its own RecordFile.");
        }

        SecretKey LoadKey()
        {
            if (options.KeyFile is { } keyFile)
                return Load(nameof(options.KeyFile), _ => SecretKey.Load(keyFile), HowToGetKey);
            return configuration[KeySetting] is { } text
                ? Load(KeySetting, _ => SecretKey.Parse(text))
                : throw Invalid($"Set KeyFile, Key or {KeySetting}. {HowToGetKey}");
        }

        T Load<T>(string origin, Func<string, T> load, string ifMissing = "")
        {
            try
            {
                return load(origin);
            }
            catch (Exception fault)
                when (fault is IOException or UnauthorizedAccessException or FormatException or ArgumentException)
            {
                var isMissing = fault is FileNotFoundException or DirectoryNotFoundException;
                throw Invalid($"{origin}: {fault.Message} {(isMissing ? ifMissing : "")}".TrimEnd());
            }
        }

        OptionsValidationException Invalid(string fault) =>
            new(name ?? "", typeof(LimenOptions), [$"Limen limiter '{name}': {fault}"]);
    }
}
