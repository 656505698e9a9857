using System.Threading.Channels;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace Limen.AspNetCore;

/// <summary>Logs each finding, and hands it to the application's handlers in the background, one at a time.</summary>
internal sealed class FindingEvents : IDisposable
{
    private const int MostWaiting = 10_000;

    private readonly Channel<Func<IServiceProvider, SignInFinding>> waiting =
        Channel.CreateBounded<Func<IServiceProvider, SignInFinding>>(MostWaiting);

    private readonly Func<SignInFinding, Task>? handlers;
    private readonly IServiceScopeFactory scopes;
    private readonly Telemetry telemetry;

    public FindingEvents(IOptions<LimenIdentityOptions> options, IServiceScopeFactory scopes, SignInLimits limits)
    {
        handlers = options.Value.OnFinding;
        this.scopes = scopes;
        telemetry = limits.Telemetry;
        _ = Task.Run(HandleAllAsync);
    }

    public void Raise(Finding finding)
    {
        var (kind, text) = Described(finding);
        Raise(kind, finding.Time, text, finding.Account, finding.Sources, finding.Hits);
    }

    public void Raise(
        SignInFindingKind kind,
        long time,
        string text,
        string? userName = null,
        IReadOnlyList<string>? addresses = null,
        long failures = 0)
    {
        // A fault has a message of its own in the log.
        if (kind != SignInFindingKind.Fault)
            telemetry.Finding($"{kind}", userName, text);
        if (handlers is null)
            return;
        waiting.Writer.TryWrite(services => new SignInFinding
        {
            Kind = kind,
            Time = DateTimeOffset.FromUnixTimeSeconds(time),
            Text = text,
            Services = services,
            UserName = userName,
            Addresses = addresses ?? [],
            Failures = failures,
        });
    }

    public void Dispose() => waiting.Writer.TryComplete();

    private static (SignInFindingKind Kind, string Text) Described(Finding finding)
    {
        var source = finding.Sources[0];
        var origin = finding.Sources.Count == 1 ? source : $"{finding.Sources.Count} addresses";
        return finding.Kind switch
        {
            FindingKind.BreakIn =>
                (SignInFindingKind.BreakIn, $"{source} signed in to the account after failing at other names."),
            FindingKind.GotIn when finding.FollowsAttack =>
                (SignInFindingKind.GotIn, $"{source} first signed in to the account during an attack on it."),
            FindingKind.GotIn =>
                (SignInFindingKind.GotIn, $"{source} signed in to the account after a ban for wrong passwords."),
            FindingKind.Targeted =>
                (SignInFindingKind.Targeted, $"{finding.Hits} sign-ins to the account failed today, from {origin}."),
            FindingKind.Exposed =>
                (SignInFindingKind.Exposed, "The account has a password, and a name that bots try everywhere."),
            _ => (SignInFindingKind.LockedOut, $"{source}, which users sign in from, is banned for a while."),
        };
    }

    private async Task HandleAllAsync()
    {
        await foreach (var findingIn in waiting.Reader.ReadAllAsync())
        {
            foreach (var handler in handlers!.GetInvocationList().Cast<Func<SignInFinding, Task>>())
            {
                try
                {
                    await using var scope = scopes.CreateAsyncScope();
                    await handler(findingIn(scope.ServiceProvider));
                }
                catch (Exception fault)
                {
                    telemetry.HandlerFailed(nameof(LimenIdentityOptions.OnFinding), fault);
                }
            }
        }
    }
}
