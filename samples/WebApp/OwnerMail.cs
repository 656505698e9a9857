using System.Net;
using Limen.AspNetCore;
using Microsoft.AspNetCore.Identity;
using Microsoft.AspNetCore.Identity.UI.Services;

namespace WebApp;

/// <summary>Tells an account's owner of each finding about it.</summary>
internal static class OwnerMail
{
    public static async Task SendAsync(SignInFinding finding)
    {
        var users = finding.Services.GetRequiredService<UserManager<IdentityUser>>();
        if (finding.UserName is not { } name || await users.FindByNameAsync(name) is not { Email: { } email })
            return;

        var advice = finding.Kind is SignInFindingKind.BreakIn or SignInFindingKind.GotIn
            ? "If that was not you, reset your password now."
            : "See that your password is long, and used nowhere else.";
        var body = $"<p>{WebUtility.HtmlEncode(finding.Text)} {advice}</p>";
        await finding.Services.GetRequiredService<IEmailSender>()
            .SendEmailAsync(email, "Sign-ins to your account", body);
    }
}

/// <summary>Writes each mail to the log, since a sample has no mail server.</summary>
internal sealed partial class LoggedMail(ILogger<LoggedMail> logger) : IEmailSender
{
    public Task SendEmailAsync(string email, string subject, string htmlMessage)
    {
        Log(email, subject, WebUtility.HtmlDecode(htmlMessage));
        return Task.CompletedTask;
    }

    [LoggerMessage(LogLevel.Warning, "Mail to {Email}: {Subject}: {Body}")]
    private partial void Log(string email, string subject, string body);
}
