using Microsoft.Extensions.Configuration;

namespace Limen.AspNetCore;

/// <summary>Finds settings that binding passes over in silence.</summary>
internal static class UnknownSettings
{
    public const string Section = "Limen:Identity";

    private static readonly string[] Names =
    [
        .. typeof(LimenIdentityOptions).GetProperties()
            .Where(property => property.PropertyType.IsValueType || property.PropertyType == typeof(string))
            .Select(property => property.Name),
    ];

    public static IEnumerable<string> In(IConfiguration configuration)
    {
        foreach (var setting in configuration.GetSection(Section).GetChildren().Where(one => !IsName(one.Key)))
        {
            var nearest = Misspellings.Nearest(setting.Key, Names);
            yield return $"{setting.Path} is not a setting, and is ignored. The nearest is {Section}:{nearest}.";
        }

        // The rest of the section "Limen" may be the application's own, for its other limiters.
        foreach (var stray in configuration.GetSection("Limen").GetChildren())
        {
            if (stray.Value is not null && IsName(stray.Key))
                yield return $"{stray.Path} does not apply to Identity. For that, write {Section}:{stray.Key}.";
            else if (Misspellings.Distance(stray.Key.ToLowerInvariant(), "identity") is 1 or 2)
                yield return $"The section {stray.Path} is ignored. Identity's settings go under {Section}.";
        }
    }

    private static bool IsName(string key) => Names.Contains(key, StringComparer.OrdinalIgnoreCase);
}
