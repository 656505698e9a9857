namespace Limen;

/// <summary>The case of a rule that started a ban. Stored records hold these numbers.</summary>
internal enum BanCause : byte
{
    /// <summary>A source reached its threshold, under a rule that has no finer cases.</summary>
    Limit = 0,

    /// <summary>A stranger tried a name that only bots try.</summary>
    Bait = 1,

    /// <summary>A stranger reached its threshold, with a failure at a name that bots try everywhere.</summary>
    CommonName = 2,

    /// <summary>A stranger reached its threshold, and is still trying new names.</summary>
    ManyNames = 3,

    /// <summary>A stranger reached its threshold at the same few names, like a device with an old password.</summary>
    SameNames = 4,

    /// <summary>A known source failed many times within a few minutes.</summary>
    Burst = 5,

    /// <summary>A known source failed at many different names.</summary>
    Spraying = 6,

    /// <summary>An operator ordered it. No rule gives this, so no record holds it.</summary>
    Manual = 7,
}
