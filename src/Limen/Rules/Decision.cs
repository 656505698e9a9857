namespace Limen;

/// <summary>What a rule makes of one attempt. Times are in Unix seconds.</summary>
internal readonly record struct Decision
{
    /// <summary>Whether the source was already banned.</summary>
    public bool IsRefused { get; init; }

    /// <summary>How many of the attempt's hits came before any ban.</summary>
    public int Landed { get; init; }

    /// <summary>The hits that now count against the source.</summary>
    public long Count { get; init; }

    /// <summary>The ban that this attempt starts, or null.</summary>
    public Ban? NewBan { get; init; }

    /// <summary>From then on, the new state decides nothing, and may be forgotten.</summary>
    public long Expires { get; init; }
}

/// <summary>A ban, or under <see cref="Response.Alert"/> a flag. It covers its start and not its end.</summary>
internal readonly record struct Ban(long Start, long End, BanCause Cause = BanCause.Limit)
{
    public long Seconds => End - Start;

    public BanReason Reason => Cause == BanCause.Bait ? BanReason.Bait : BanReason.Limit;
}
