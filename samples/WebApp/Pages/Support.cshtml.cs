using System.Net;
using Limen.AspNetCore;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Identity;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.RazorPages;

namespace WebApp.Pages;

/// <summary>Shows why someone cannot sign in, and lets them in.</summary>
[Authorize(Policy = "Support")]
public sealed class SupportModel(SignInSupport<IdentityUser> support, UserManager<IdentityUser> users) : PageModel
{
    /// <summary>The caller's account.</summary>
    [BindProperty]
    public string? UserName { get; set; }

    /// <summary>The caller's address, which the page of the refusal shows.</summary>
    [BindProperty]
    public string? Address { get; set; }

    /// <summary>What was found.</summary>
    public List<string> Answers { get; } = [];

    /// <summary>Does what the button says, and then shows how both stand.</summary>
    public async Task OnPostAsync(string deed)
    {
        var user = UserName is null ? null : await users.FindByNameAsync(UserName);
        var address = IPAddress.TryParse(Address, out var parsed) ? parsed : null;
        if (deed == "unlock" && user is not null)
            await support.UnlockAsync(user, address);
        if (address is not null)
            await ChangeAsync(address, deed);

        if (UserName is not null)
            Answers.Add(user is null ? "No account has that name." : await DescribeAsync(user));
        if (Address is not null)
            Answers.Add(address is null ? "That is no address." : await DescribeAsync(address));
    }

    private Task ChangeAsync(IPAddress address, string deed)
    {
        var alone = new IPNetwork(address, prefixLength: 8 * address.GetAddressBytes().Length);
        return deed switch
        {
            "unban" => support.UnbanAsync(address),
            "allow" => support.AllowAsync(alone),
            "disallow" => support.DisallowAsync(alone),
            _ => Task.CompletedTask,
        };
    }

    private async Task<string> DescribeAsync(IdentityUser user)
    {
        var standing = await support.GetStandingAsync(user);
        var state = standing.LockedUntil is { } until ? $"closed to new devices until {until:u}" : "open";
        return $"The account is {state}. Failures today: {standing.Failures}.";
    }

    private async Task<string> DescribeAsync(IPAddress address)
    {
        var standing = await support.GetStandingAsync(address);
        var state = standing switch
        {
            { IsAllowed: true } => "never banned",
            { BannedUntil: { } until } => $"banned until {until:u}",
            { IsKnown: true } => "known",
            _ => "new",
        };
        return $"The address is {state}. Failures: {standing.Failures}.";
    }
}
