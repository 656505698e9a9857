namespace Limen.Tests;

/// <summary>The system's clock as if someone had set it. Its count of elapsed time is not moved.</summary>
internal sealed class ShiftedClock : TimeProvider
{
    private long shiftTicks;

    public TimeSpan Shift
    {
        get => TimeSpan.FromTicks(Interlocked.Read(ref shiftTicks));
        set => Interlocked.Exchange(ref shiftTicks, value.Ticks);
    }

    public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + Shift;
}
