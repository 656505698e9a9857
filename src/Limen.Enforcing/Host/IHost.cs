namespace Limen.Enforcing.Host;

/// <summary>The process that enforcement runs in: its clock, its machine, and its way to reach the operator.</summary>
internal interface IHost
{
    TimeProvider Clock { get; }

    Machine Machine { get; }

    /// <summary>Null where the heap is shared with other work, as in a test.</summary>
    HeapTrimmer? HeapTrimmer { get; }

    Func<Stream> OpenInput { get; }

    void Tell(string message);

    void Warn(string message);
}
