namespace Limen.Enforcing.Host;

/// <summary>The reader of standard output has gone, as <c>head</c> does.</summary>
internal sealed class OutputClosedException : Exception;
