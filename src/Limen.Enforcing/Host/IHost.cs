namespace Limen.Enforcing.Host;

/// <summary>The process that enforcement runs in: its clock, and its way to reach the operator.</summary>
internal interface IHost
{
    TimeProvider Clock { get; }

    void Tell(string message);

    void Warn(string message);
}
