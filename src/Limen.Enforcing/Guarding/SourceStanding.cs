namespace Limen.Enforcing.Guarding;

/// <summary>A ban that is not over. A known source's refuses only new connections.</summary>
internal readonly record struct StandingBan(string Source, Ban Ban, bool IsKnown);

/// <summary>What a rule holds for and against one source. Times are in Unix seconds.</summary>
internal readonly record struct SourceStanding(long Failures, Ban? Ban, long? LatestLogin);

/// <summary>A source's standing at one account.</summary>
internal readonly record struct AccountStanding(string Source, int Failures, bool HasLoggedIn);
