using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.DataProtection.KeyManagement;
using Microsoft.Extensions.DependencyInjection;

namespace Limen.AspNetCore;

/// <summary>
/// A key from Data Protection's oldest one, which is kept for good and is on every server that shares the key ring.
/// </summary>
internal static class DerivedKey
{
    private const string Purpose = "Limen.AspNetCore.Identity";

    /// <summary>Null if there is no key ring to read.</summary>
    public static SecretKey? From(IServiceProvider services, Action<string> advise)
    {
        // On a first start, this makes the first key.
        services.GetDataProtector(Purpose).Protect([0]);
        var secret = services.GetRequiredService<IKeyManager>().GetAllKeys()
            .Where(key => !key.IsRevoked)
            .OrderBy(key => (key.CreationDate, key.KeyId))
            .Select(key => SecretOf(key, advise))
            .FirstOrDefault(text => text is not null);
        if (secret is null)
            return null;
        var derived = HMACSHA256.HashData(Encoding.UTF8.GetBytes(secret), Encoding.UTF8.GetBytes(Purpose));
        return SecretKey.Parse(Convert.ToHexString(derived));
    }

    private static string? SecretOf(IKey key, Action<string> advise)
    {
        try
        {
            return key.Descriptor.ExportToXml().SerializedDescriptorElement.Element("masterKey")?.Value;
        }
        catch (Exception fault)
        {
            // Each way of protecting keys fails in its own way, as when a certificate or a vault has been retired.
            advise(
                $"Data Protection's key {key.KeyId} cannot be read ({fault.GetType().Name}), so Limen takes a later "
                    + "one. Devices that were known under it are forgotten. To prevent that in future, set LIMEN_KEY.");
            return null;
        }
    }
}
