namespace Limen;

/// <summary>The sizes past which input is refused. docs/commands.md lists them.</summary>
internal static class Limits
{
    public const int Slots = 10_000_000;
    public const int ExactSlots = 2_000;
    public const int NumberLength = 100;
    public const int NumberExponent = 300;
    public const int TrackedSources = 10_000_000;
}
