using System.Security.Claims;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Identity;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace Limen.AspNetCore;

/// <summary>Passes all that Limen has no part in on to the application's own manager, which may be sealed.</summary>
internal abstract class ForwardingSignInManager<TUser> : SignInManager<TUser>
    where TUser : class
{
    protected ForwardingSignInManager(SignInManager<TUser> inner, IServiceProvider services)
        : base(
            inner.UserManager,
            services.GetRequiredService<IHttpContextAccessor>(),
            inner.ClaimsFactory,
            services.GetRequiredService<IOptions<IdentityOptions>>(),
            services.GetRequiredService<ILogger<SignInManager<TUser>>>(),
            services.GetRequiredService<IAuthenticationSchemeProvider>(),
            services.GetRequiredService<IUserConfirmation<TUser>>())
    {
        Inner = inner;
        Options = inner.Options;
        AuthenticationScheme = inner.AuthenticationScheme;
    }

    /// <summary>The properties are not virtual, so what a caller has set here is handed on before each call.</summary>
    protected SignInManager<TUser> Inner
    {
        get
        {
            field.AuthenticationScheme = AuthenticationScheme;
            field.UserManager = UserManager;
            field.ClaimsFactory = ClaimsFactory;
            field.Options = Options;
            if (Request is { } context)
                field.Context = context;
            return field;
        }
    }

    /// <summary>Null outside a request, as in an interactive Blazor component.</summary>
    protected HttpContext? Request
    {
        get
        {
            try
            {
                return Context;
            }
            catch (InvalidOperationException)
            {
                return null;
            }
        }
    }

    public override Task<ClaimsPrincipal> CreateUserPrincipalAsync(TUser user) => Inner.CreateUserPrincipalAsync(user);

    public override bool IsSignedIn(ClaimsPrincipal principal) => Inner.IsSignedIn(principal);

    public override Task<bool> CanSignInAsync(TUser user) => Inner.CanSignInAsync(user);

    public override Task RefreshSignInAsync(TUser user) => Inner.RefreshSignInAsync(user);

    public override Task SignInAsync(TUser user, bool isPersistent, string? authenticationMethod = null) =>
        Inner.SignInAsync(user, isPersistent, authenticationMethod);

    public override Task SignInAsync(
        TUser user,
        AuthenticationProperties authenticationProperties,
        string? authenticationMethod = null) =>
        Inner.SignInAsync(user, authenticationProperties, authenticationMethod);

    public override Task SignInWithClaimsAsync(TUser user, bool isPersistent, IEnumerable<Claim> additionalClaims) =>
        Inner.SignInWithClaimsAsync(user, isPersistent, additionalClaims);

    public override Task SignInWithClaimsAsync(
        TUser user,
        AuthenticationProperties? authenticationProperties,
        IEnumerable<Claim> additionalClaims) =>
        Inner.SignInWithClaimsAsync(user, authenticationProperties, additionalClaims);

    public override Task SignOutAsync() => Inner.SignOutAsync();

    public override Task<TUser?> ValidateSecurityStampAsync(ClaimsPrincipal? principal) =>
        Inner.ValidateSecurityStampAsync(principal);

    public override Task<bool> ValidateSecurityStampAsync(TUser? user, string? securityStamp) =>
        Inner.ValidateSecurityStampAsync(user, securityStamp);

    public override Task<TUser?> ValidateTwoFactorSecurityStampAsync(ClaimsPrincipal? principal) =>
        Inner.ValidateTwoFactorSecurityStampAsync(principal);

    public override Task<string> MakePasskeyCreationOptionsAsync(PasskeyUserEntity userEntity) =>
        Inner.MakePasskeyCreationOptionsAsync(userEntity);

    public override Task<string> MakePasskeyRequestOptionsAsync(TUser? user) =>
        Inner.MakePasskeyRequestOptionsAsync(user);

    public override Task<PasskeyAttestationResult> PerformPasskeyAttestationAsync(string credentialJson) =>
        Inner.PerformPasskeyAttestationAsync(credentialJson);

    public override Task<PasskeyAssertionResult<TUser>> PerformPasskeyAssertionAsync(string credentialJson) =>
        Inner.PerformPasskeyAssertionAsync(credentialJson);

    public override Task<bool> IsTwoFactorEnabledAsync(TUser user) => Inner.IsTwoFactorEnabledAsync(user);

    public override Task<bool> IsTwoFactorClientRememberedAsync(TUser user) =>
        Inner.IsTwoFactorClientRememberedAsync(user);

    public override Task RememberTwoFactorClientAsync(TUser user) => Inner.RememberTwoFactorClientAsync(user);

    public override Task ForgetTwoFactorClientAsync() => Inner.ForgetTwoFactorClientAsync();

    public override Task<TUser?> GetTwoFactorAuthenticationUserAsync() => Inner.GetTwoFactorAuthenticationUserAsync();

    public override Task<IEnumerable<AuthenticationScheme>> GetExternalAuthenticationSchemesAsync() =>
        Inner.GetExternalAuthenticationSchemesAsync();

    public override Task<ExternalLoginInfo?> GetExternalLoginInfoAsync(string? expectedXsrf = null) =>
        Inner.GetExternalLoginInfoAsync(expectedXsrf);

    public override Task<IdentityResult> UpdateExternalAuthenticationTokensAsync(ExternalLoginInfo externalLogin) =>
        Inner.UpdateExternalAuthenticationTokensAsync(externalLogin);

    public override AuthenticationProperties ConfigureExternalAuthenticationProperties(
        string? provider,
        string? redirectUrl,
        string? userId = null) =>
        Inner.ConfigureExternalAuthenticationProperties(provider, redirectUrl, userId);
}
