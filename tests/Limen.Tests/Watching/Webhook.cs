using System.Collections.Concurrent;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Limen.Tests;

/// <summary>A real web server on loopback, which keeps the JSON that it accepts.</summary>
internal sealed class Webhook : IDisposable
{
    private readonly WebApplication app;
    private readonly ConcurrentQueue<JsonElement> accepted = new();

    public Webhook()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        app = builder.Build();
        app.Run(AnswerAsync);
        app.StartAsync().GetAwaiter().GetResult();
    }

    public string Url => $"{app.Urls.Single()}/hooks/secret-token";

    /// <summary>What it answers. With 0, it says nothing until the client hangs up.</summary>
    public int Status { get; set; } = 200;

    public bool WasCalled { get; private set; }

    public List<JsonElement> Accepted => [.. accepted];

    public void Dispose() => app.DisposeAsync().AsTask().GetAwaiter().GetResult();

    private async Task AnswerAsync(HttpContext context)
    {
        var notice = await context.Request.ReadFromJsonAsync<JsonElement>();
        var status = Status;
        WasCalled = true;
        if (status == 0)
            await Task.Delay(Timeout.Infinite, context.RequestAborted);
        if (status == 200)
            accepted.Enqueue(notice);
        context.Response.StatusCode = status;
        context.Response.Headers.Location = "/elsewhere";
    }
}
