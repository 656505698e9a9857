using System.Security.Claims;
using System.Text.Json;
using Limen.AspNetCore;
using Microsoft.AspNetCore;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Identity;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.IdentityModel.Tokens;
using OpenIddict.Server;
using OpenIddict.Server.AspNetCore;
using static Limen.Tests.IdentitySite;
using static Limen.Tests.Lines;

namespace Limen.Tests;

/// <summary>The recipe in docs/identity.md for the password grant, under the real OpenIddict.</summary>
public class OpenIddictTests : Scratch
{
    private const string Scheme = OpenIddictServerAspNetCoreDefaults.AuthenticationScheme;

    [Theory]
    [InlineData(Alice)]
    [InlineData("nobody@example.org")]
    public async Task A_botnet_gets_at_most_20_guesses_at_a_name_whether_or_not_it_exists(string name)
    {
        await using var site = await Server();
        var answers = await Repeat(30, bot => Grant(site.From(WatchedLog.Bot(bot)), name, "wrong"));
        Assert.Equal(["Wrong", "AccountUnderAttack for 86400 s"], answers.Distinct());
        Assert.InRange(answers.Count(answer => answer == "Wrong"), 4, 20);
    }

    [Fact]
    public async Task The_owner_gets_a_token_during_an_attack()
    {
        await using var site = await Server();
        await Grant(site.From(A), Alice, Password);
        await Repeat(30, bot => Grant(site.From(WatchedLog.Bot(bot)), Alice, "wrong"));
        Assert.Equal("token", await Grant(site.From(A), Alice, Password));
    }

    private static async Task<string> Grant(Visitor client, string name, string password)
    {
        var form = new FormUrlEncodedContent([new("grant_type", "password"), new("username", name), new("password", password)]);
        var response = await client.Send(HttpMethod.Post, "/token", form);
        var body = JsonElement.Parse(await response.Content.ReadAsStringAsync());
        var wait = response.Headers.RetryAfter?.Delta is { } delay ? $" for {delay.TotalSeconds} s" : "";
        return body.TryGetProperty("access_token", out _) ? "token" : body.Text("error_description") + wait;
    }

    private static async Task<IResult> ExchangeAsync(HttpContext context, UserManager<IdentityUser> users, SignInManager<IdentityUser> signIn)
    {
        var request = context.GetOpenIddictServerRequest()!;
        var user = await users.FindByNameAsync(request.Username!);
        var result = user is null
            ? await signIn.PasswordSignInAsync(request.Username!, request.Password!, false, true)
            : await signIn.CheckPasswordSignInAsync(user, request.Password!, true);
        if (user is not null && result.Succeeded)
            return Results.SignIn(new ClaimsPrincipal(new ClaimsIdentity([new Claim("sub", user.Id)], Scheme)), authenticationScheme: Scheme);

        var properties = new AuthenticationProperties();
        properties.Items[OpenIddictServerAspNetCoreConstants.Properties.Error] = "invalid_grant";
        properties.Items[OpenIddictServerAspNetCoreConstants.Properties.ErrorDescription] = context.GetSignInRefusal()?.Reason.ToString() ?? "Wrong";
        return Results.Forbid(properties, [Scheme]);
    }

    /// <summary>The degraded mode spares it a database of clients.</summary>
    private Task<IdentitySite> Server() =>
        Start(
            Folder,
            after: services => services.AddOpenIddict().AddServer(server =>
            {
                server.SetTokenEndpointUris("token").AllowPasswordFlow().AcceptAnonymousClients().EnableDegradedMode();

                // An RSA key takes seconds to find.
                server.AddEncryptionKey(new SymmetricSecurityKey(new byte[32])).AddEphemeralSigningKey(SecurityAlgorithms.EcdsaSha256);
                server.AddEventHandler<OpenIddictServerEvents.ValidateTokenRequestContext>(handler => handler.UseInlineHandler(_ => default));
                server.UseAspNetCore().EnableTokenEndpointPassthrough().DisableTransportSecurityRequirement();
            }),
            routes: app => app.MapPost("/token", ExchangeAsync));
}
