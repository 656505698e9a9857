namespace Limen.Enforcing.Host;

/// <summary>The process that enforcement runs in: its clock, its machine, and its way to reach the operator.</summary>
/// <remarks>Any thread may use it.</remarks>
internal interface IHost
{
    TimeProvider Clock { get; }

    Machine Machine { get; }

    /// <summary>Null where the heap is shared with other work, as in a test.</summary>
    HeapTrimmer? HeapTrimmer { get; }

    Func<Stream> OpenInput { get; }

    /// <summary>Null if it is unset or empty.</summary>
    string? Variable(string name);

    /// <summary>A message in the words of whatever set the service up: flags, or the keys of a file.</summary>
    string Worded(string message) => message;

    void Tell(string message);

    void Warn(string message);
}
