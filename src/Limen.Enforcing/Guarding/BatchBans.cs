using Limen.Analysis.Counts;
using Limen.Analysis.Replaying;

namespace Limen.Enforcing.Guarding;

/// <summary>The bans of whole files under a policy that remembers, whatever the order of the lines.</summary>
/// <param name="Alerts">By time and then by source.</param>
/// <param name="LoginsDuringBans">In time order.</param>
internal sealed record BatchBans(List<Alert> Alerts, List<LoginDuringBan> LoginsDuringBans)
{
    public static BatchBans Of(Census census, Policy policy, SecretKey key)
    {
        var settings = policy.Remember!;
        var found = new BatchBans([], []);
        new Timelines(census).ForEach(timeline =>
        {
            foreach (ref var attempt in timeline.Attempts)
            {
                if (attempt.Account == 0)
                    continue;
                var (isListed, isAtBait) = settings.LookUp(census.Accounts[(int)attempt.Account], attempt.Result);
                attempt = attempt with { IsListed = isListed, IsAtBait = isAtBait };
            }

            // A success in the log did happen, so the rule is not behind a firewall here.
            var source = census.Sources.NameOf(timeline.Source);
            var isAddress = census.Sources.AddressOf(timeline.Source) is not null;
            var threshold = new SourceThreshold(policy, key, source);
            var rule = new RememberingLimit(policy.WindowSeconds, settings, threshold);
            rule.Replay(timeline.Attempts, timeline.Decisions);
            for (var index = 0; index < timeline.Attempts.Length; index++)
            {
                var decision = timeline.Decisions[index];
                if (decision.NewBan is { } ban)
                {
                    var drawn = threshold.At(ban.Start);
                    found.Alerts.Add(Alert.OfBan(ban, source, isAddress, policy, decision.Count, drawn));
                }

                if (decision.IsRefused && timeline.Attempts[index] is { IsLogin: true } login)
                    found.LoginsDuringBans.Add(new LoginDuringBan(login.Time, source));
            }
        });

        // The sort is stable, since a source that logs in between can be banned twice in a second.
        return new BatchBans(
            [.. found.Alerts.Order(Comparer<Alert>.Create(Alert.Compare))],
            [.. found.LoginsDuringBans.OrderBy(login => login.Time)]);
    }
}
