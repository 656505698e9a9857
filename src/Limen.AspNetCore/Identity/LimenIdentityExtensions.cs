using System.Diagnostics.CodeAnalysis;
using Limen.AspNetCore;
using Microsoft.AspNetCore.Identity;
using Microsoft.Extensions.DependencyInjection.Extensions;

// In this namespace, as the framework's own extensions are, the call needs no using directive.
namespace Microsoft.Extensions.DependencyInjection;

/// <summary>Adds Limen to ASP.NET Core Identity.</summary>
public static class LimenIdentityExtensions
{
    /// <summary>
    /// Limits failed sign-ins for each address and for each account, in place of Identity's lockout after wrong
    /// passwords. Call it last on the builder.
    /// </summary>
    /// <param name="builder">Identity, with a <see cref="SignInManager{TUser}"/>, which may be your own.</param>
    /// <param name="configure">Changes any defaults.</param>
    /// <exception cref="InvalidOperationException">There is no sign-in manager, or Limen was already added.</exception>
    [RequiresDynamicCode("Identity's user type is known only at run time.")]
    [RequiresUnreferencedCode("Identity's user type is known only at run time.")]
    public static IdentityBuilder AddLimen(this IdentityBuilder builder, Action<LimenIdentityOptions>? configure = null)
    {
        ArgumentNullException.ThrowIfNull(builder);
        var services = builder.Services;
        var wiring = typeof(IdentityWiring<>).MakeGenericType(builder.UserType);
        ((IdentityWiring)Activator.CreateInstance(wiring)!).AddTo(services);

        services.AddMetrics().AddHttpContextAccessor().AddDataProtection();
        services.TryAddSingleton(TimeProvider.System);
        services.AddOptions<LimenIdentityOptions>().BindConfiguration(UnknownSettings.Section);
        if (configure is not null)
            services.Configure(configure);
        services.AddSingleton<SignInLimits>().AddSingleton<SignInGuard>().AddSingleton<DeviceCookies>();
        services.AddSingleton<SignInWatch>().AddSingleton<FindingEvents>();
        return builder;
    }
}
