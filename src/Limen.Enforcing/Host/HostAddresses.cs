using System.Net;
using System.Net.NetworkInformation;

namespace Limen.Enforcing.Host;

internal static class HostAddresses
{
    // The source of ::1 starts at ::.
    public static readonly IPNetwork[] Loopback = [IPNetwork.Parse("127.0.0.0/8"), IPNetwork.Parse("::/127")];

    /// <summary>Loopback, and the addresses that the host has now.</summary>
    public static List<IPNetwork> Find()
    {
        try
        {
            var addresses =
                from device in NetworkInterface.GetAllNetworkInterfaces()
                from unicast in device.GetIPProperties().UnicastAddresses
                let bytes = unicast.Address.GetAddressBytes()
                select new IPNetwork(new IPAddress(bytes), 8 * bytes.Length);
            return [.. Loopback, .. addresses];
        }
        catch (NetworkInformationException)
        {
            // The table lets the host's own packets pass in any case.
            return [.. Loopback];
        }
    }
}
