namespace Limen.Tests;

/// <summary>A running service, in a process of its own or in the test's.</summary>
internal interface IService : IDisposable
{
    string Error { get; }

    bool HasExited { get; }

    void RequestReload();

    /// <summary>Fails the test unless it ends well.</summary>
    void StopCleanly();
}
