using static Limen.Reports.Wording.Figures;

namespace Limen.Reports.Wording;

/// <summary>A policy that remembers, in an operator's words.</summary>
internal sealed class RuleWording(Policy policy)
{
    private readonly Remembering settings = policy.Remember!;

    public string Rule =>
        settings switch
        {
            { IsFailuresOnly: true } => FailuresOnlyRule,
            { IsSparing: true } => SparingRule,
            _ => StrictRule,
        };

    /// <summary>For a policy 3, the harm that policy 4 would not do.</summary>
    public string WhatSparingSpares
    {
        get
        {
            var sparing = Remembering.Sparing(policy.WindowSeconds, bait: [], common: []);
            return $"The strict rule bans a phone with an old password for up to {Length(settings.BanSeconds.Max())}, "
                + $"and an address that has logged in for up to {Length(settings.SecondsOfRung(1))}. "
                + $"The rule that spares users cuts those to {Length(sparing.SecondsOfRung(SparingBans.MildRung))} "
                + $"and {Length(sparing.SecondsOfRung(0))}, and still bans bots for up to "
                + $"{Length(sparing.BanSeconds[^1])}.";
        }
    }

    private string Allowance
    {
        get
        {
            var thresholds = policy.Thresholds.Values;
            return thresholds.Length == 1
                ? Count(thresholds[0], "failed login")
                : $"{Count(thresholds[0])} to {Count(thresholds[^1])} failed logins";
        }
    }

    private string Secrecy => policy.Thresholds.Count == 1 ? "" : " The exact number is secret.";

    private string StrictRule
    {
        get
        {
            var bait = settings.Bait.Count > 0 ? " One try at a name that only bots use is enough." : "";
            var bans = settings.BanSeconds.Distinct().Select(Length).ToList();
            var lengths = bans.Count == 1 ? bans[0] : $"{string.Join(", ", bans[..^1])}, and then {bans[^1]}";
            return $"An address that has never logged in is banned after {Allowance} in "
                + $"{Length(policy.WindowSeconds)}.{Secrecy}{bait} Bans last {lengths}. "
                + "Someone who has logged in from an address may mistype there freely.";
        }
    }

    private string FailuresOnlyRule =>
        "This log shows only failures, so Limen cannot tell your users from strangers, and spares them all. "
        + $"An address is banned after {Allowance} within {Length(settings.BanSeconds[0])}, or at that many names "
        + $"within a day.{Secrecy} Each ban lasts {Length(settings.BanSeconds[0])}, and cuts open connections.";

    private string SparingRule
    {
        get
        {
            var bait = settings.Bait.Count > 0 ? ", or after one at a name that only bots try" : "";
            var shortest = Length(settings.BanSeconds[0]);
            var longest = Length(settings.BanSeconds[^1]);
            var mild = Length(settings.SecondsOfRung(SparingBans.MildRung));
            var growth = shortest == longest ? $"last {shortest}" : $"grow from {shortest} to {longest}";
            return $"An address that has never logged in is banned after {Allowance}{bait}.{Secrecy} "
                + $"If it behaves like a bot, its bans {growth}. "
                + $"If it only repeats a name, they last {mild} at most. "
                + $"An address that has logged in is only banned for {shortest} at a time.";
        }
    }
}
