using Limen.Enforcing.Host;
using Limen.Logs.Values;

namespace Limen.Enforcing.Setup;

/// <summary>Where a service finds limen, and any binary to copy there, since it cannot run one from a home.</summary>
internal sealed record ServiceProgram(string Path, string? ToCopy)
{
    public const string Local = "/usr/local/bin/limen";

    public const string HowToBuild =
        "Build the Debian package with `packaging/build-deb`, or the native binary with "
        + "`dotnet publish src/Limen.Cli -c Release -o artifacts/native`, and use that.";

    /// <summary>Whether <c>protect</c> put it there, now or earlier.</summary>
    public bool WasCopied { get; init; } = ToCopy is not null;

    /// <summary>Whether an earlier <c>protect</c> put a binary at <see cref="Local"/>.</summary>
    public static bool WasCopiedOn(Machine machine)
    {
        try
        {
            return InstalledUnit.AllOn(machine).Exists(unit =>
                unit.Text.Contains(SystemdUnit.CopiedProgram, StringComparison.Ordinal)
                || Release12Service.Of(unit, machine) is { HasCopiedProgram: true });
        }
        catch (InputException)
        {
            // A damaged policy must not stop its own removal.
            return false;
        }
    }

    public static ServiceProgram For(string? native) =>
        System.IO.Path.GetDirectoryName(native) is "/usr/bin" or "/usr/local/bin"
            ? new ServiceProgram(native!, ToCopy: null)
            : new ServiceProgram(Local, native);
}
