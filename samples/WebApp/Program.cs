// A site with two limits. samples/README.md shows how to run it.
using Limen;
using Limen.AspNetCore;
using Limen.Redis;

var builder = WebApplication.CreateBuilder(args);
var policy = Policy.Load(Path.Combine(AppContext.BaseDirectory, "policy.json"));

// Every request to /search is a hit. The key comes from LIMEN_KEY.
builder.Services.AddLimen("search", options => options.Policy = policy);

// At /login only failures are hits. The second name keeps its draws and shared counts apart from the first's.
builder.Services.AddLimen("login", options =>
{
    options.Policy = new Policy(policy.Thresholds, policy.Window, policy.Response, "sample-login");
    options.CountRequests = false;
});

// With LIMEN_REDIS set, all servers count together.
if (builder.Configuration["LIMEN_REDIS"] is { } connection)
    builder.Services.AddSingleton<ICountStore>(await RedisCountStore.ConnectAsync(connection));

var app = builder.Build();
app.UseRateLimiter();
app.MapGet("/search", () => "results\n").RequireRateLimiting("search");
app.MapPost("/login", async (HttpContext context) =>
    {
        if (context.Request.Headers.Authorization == "Bearer sample")
            return Results.Ok();
        await context.ReportHitAsync("login");
        return Results.Unauthorized();
    })
    .RequireRateLimiting("login");
app.Run();
