using System.Globalization;
using System.Net;
using Limen.Logs.Values;

namespace Limen.Enforcing.Services;

internal static class MetricsAddress
{
    public static IPEndPoint Parse(string address)
    {
        var colon = address.LastIndexOf(':');
        var host = colon < 0 ? "" : address[..colon].Trim('[', ']');
        if (!IPAddress.TryParse(host == "localhost" ? "127.0.0.1" : host, out var ip)
            || !ushort.TryParse(address.AsSpan(colon + 1), CultureInfo.InvariantCulture, out var port)
            || port == 0)
        {
            throw new InputException($"--metrics '{address}' is not an address and a port, such as 127.0.0.1:9464.");
        }

        return new IPEndPoint(ip, port);
    }
}
