using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Identity;
using Microsoft.Extensions.DependencyInjection;

namespace Limen.AspNetCore;

internal abstract class IdentityWiring
{
    public abstract void AddTo(IServiceCollection services);
}

/// <summary>Puts Limen's sign-in manager round the application's, and checks at start-up that it stayed.</summary>
internal sealed class IdentityWiring<TUser> : IdentityWiring, IStartupFilter
    where TUser : class
{
    private Func<bool> isOutermost = () => true;

    public override void AddTo(IServiceCollection services)
    {
        if (services.Any(service => service.ServiceType == typeof(SignInGuard)))
            throw new InvalidOperationException("AddLimen() was already called. It guards one type of user.");
        var own = ManagerIn(services) ?? throw new InvalidOperationException(
            "AddLimen() needs a SignInManager. Call it last, after AddSignInManager() or AddApiEndpoints().");

        services.AddScoped(provider => new OwnManager(Create(own, provider)));
        services.AddScoped<SignInManager<TUser>>(provider =>
            new LimitedSignInManager<TUser>(provider.GetRequiredService<OwnManager>().Manager, provider));
        var outermost = services[^1];
        isOutermost = () => ManagerIn(services) == outermost;

        // AddSignInManager<T>() resolves T by a cast of the registered manager, which is now Limen's.
        if (own.ImplementationType is { IsGenericTypeDefinition: false } type && type != typeof(SignInManager<TUser>))
            services.AddScoped(type, provider => Unguarded(type, provider));

        services.AddScoped<Accounts<TUser>>();
        services.AddScoped(provider => new SignInSupport<TUser>(provider));
        services.AddScoped<IPasswordValidator<TUser>, NewPasswordWatch<TUser>>();
        services.AddSingleton<IStartupFilter>(this);
    }

    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) =>
        app =>
        {
            if (!isOutermost())
            {
                throw new InvalidOperationException(
                    "A SignInManager was registered after AddLimen(), so no sign-in would be limited. Call AddLimen() "
                        + "last, after AddDefaultUI(), AddApiEndpoints() and AddSignInManager().");
            }

            // A bad policy or key stops the application now.
            app.ApplicationServices.GetRequiredService<SignInGuard>();
            next(app);
        };

    private static ServiceDescriptor? ManagerIn(IServiceCollection services) =>
        services.LastOrDefault(one => one.ServiceType == typeof(SignInManager<TUser>) && !one.IsKeyedService);

    private static SignInManager<TUser> Create(ServiceDescriptor manager, IServiceProvider provider) =>
        (SignInManager<TUser>)(manager.ImplementationInstance
            ?? manager.ImplementationFactory?.Invoke(provider)
            ?? ActivatorUtilities.CreateInstance(provider, manager.ImplementationType!));

    private static SignInManager<TUser> Unguarded(Type type, IServiceProvider provider)
    {
        provider.GetRequiredService<SignInLimits>().AdviseOnce(
            $"{type.Name} is injected by its own type, and sign-ins through that are not limited. "
                + $"To sign in, inject SignInManager<{typeof(TUser).Name}>, which calls yours.");
        return provider.GetRequiredService<OwnManager>().Manager;
    }

    private sealed record OwnManager(SignInManager<TUser> Manager);
}
