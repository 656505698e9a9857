namespace Limen.Enforcing.Setup;

/// <summary>Where a service finds limen, and any binary to copy there, since it cannot run one from a home.</summary>
internal sealed record ServiceProgram(string Path, string? ToCopy)
{
    public const string Local = "/usr/local/bin/limen";

    public const string HowToBuild =
        "Build the Debian package with `packaging/build-deb`, or the native binary with "
        + "`dotnet publish src/Limen.Cli -c Release -o artifacts/native`, and use that.";

    public static ServiceProgram For(string? native) =>
        System.IO.Path.GetDirectoryName(native) is "/usr/bin" or "/usr/local/bin"
            ? new ServiceProgram(native!, ToCopy: null)
            : new ServiceProgram(Local, native);
}
