namespace Limen.Tests;

/// <summary>Requests to a test's own server, which a busy machine does not make time out.</summary>
internal static class Http
{
    public static HttpClient NewClient() => new(new HttpClientHandler { UseProxy = false }) { Timeout = Child.Patience };

    /// <param name="address">A host and a port.</param>
    public static async Task<string> Metrics(string address)
    {
        using var client = NewClient();
        return await client.GetStringAsync($"http://{address}/metrics", TestContext.Current.CancellationToken);
    }
}
