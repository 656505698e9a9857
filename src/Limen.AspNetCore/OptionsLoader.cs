using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Options;

namespace Limen.AspNetCore;

/// <summary>Loads the policy and the key that the options name, and refuses options that cannot work.</summary>
internal sealed class OptionsLoader(IConfiguration configuration) : IPostConfigureOptions<LimenOptions>
{
    private const string KeySetting = "LIMEN_KEY";

    public void PostConfigure(string? name, LimenOptions options)
    {
        options.Policy ??= options.PolicyFile is { } policyFile
            ? Load(policyFile, Policy.Load)
            : throw Invalid("Set PolicyFile or Policy. Make a policy with `limen plan LOG --out FILE`.");
        options.Key ??=
            options.KeyFile is { } keyFile ? Load(nameof(options.KeyFile), _ => SecretKey.Load(keyFile))
            : configuration[KeySetting] is { } text ? Load(KeySetting, _ => SecretKey.Parse(text))
            : throw Invalid($"Set KeyFile, Key or {KeySetting}. Make a key with `limen keygen FILE`.");
        if (options.MaxSources <= 0)
            throw Invalid("MaxSources must be positive.");

        T Load<T>(string origin, Func<string, T> load)
        {
            try
            {
                return load(origin);
            }
            catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or FormatException or ArgumentException)
            {
                throw Invalid($"{origin}: {fault.Message}");
            }
        }

        OptionsValidationException Invalid(string fault) => new(name ?? "", typeof(LimenOptions), [$"Limen limiter '{name}': {fault}"]);
    }
}
