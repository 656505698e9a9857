using Limen;
using Limen.Redis;
using Microsoft.AspNetCore.Identity;
using Microsoft.AspNetCore.Identity.EntityFrameworkCore;
using Microsoft.AspNetCore.Identity.UI.Services;
using Microsoft.EntityFrameworkCore;

namespace WebApp;

/// <summary>Identity's own pages and API on SQLite. samples/README.md goes through the steps.</summary>
internal static class Program
{
    public static async Task Main(string[] args)
    {
        var builder = WebApplication.CreateBuilder(args);
        builder.WebHost.UseStaticWebAssets();
        Directory.CreateDirectory("data");
        AddServices(builder);

        // With LIMEN_REDIS set, all servers count together.
        if (builder.Configuration["LIMEN_REDIS"] is { } connection)
            builder.Services.AddSingleton<ICountStore>(await RedisCountStore.ConnectAsync(connection));

        var app = builder.Build();
        MapRoutes(app);
        await app.RunAsync();
    }

    public static void AddServices(WebApplicationBuilder builder)
    {
        var database = builder.Configuration.GetConnectionString("Users");
        builder.Services.AddDbContext<IdentityDbContext>(options => options.UseSqlite(database));
        builder.Services.AddAuthentication().AddBearerToken(IdentityConstants.BearerScheme);
        builder.Services.AddDefaultIdentity<IdentityUser>()
            .AddEntityFrameworkStores<IdentityDbContext>()
            .AddApiEndpoints()
            .AddLimen(options => options.OnFinding += OwnerMail.SendAsync);
        builder.Services.AddSingleton<IEmailSender, LoggedMail>();

        // A real application would ask for a role.
        builder.Services.AddAuthorizationBuilder().AddPolicy("Support", policy => policy.RequireAssertion(context =>
            context.User.Identity?.Name is { } name && name == builder.Configuration["Support"]));
    }

    public static void MapRoutes(WebApplication app)
    {
        using (var scope = app.Services.CreateScope())
            scope.ServiceProvider.GetRequiredService<IdentityDbContext>().Database.EnsureCreated();

        app.UseStaticFiles();
        app.UseAuthentication().UseAuthorization();
        app.MapRazorPages();
        app.MapGroup("/api").MapIdentityApi<IdentityUser>();
        app.MapGet("/", (HttpContext context) => $"Hello, {context.User.Identity!.Name}.").RequireAuthorization();
    }
}
