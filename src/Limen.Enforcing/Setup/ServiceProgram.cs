using Limen.Enforcing.Host;
using Limen.Logs.Inputs;
using Limen.Logs.Values;

namespace Limen.Enforcing.Setup;

/// <summary>Where a service finds limen, and any binary to copy there, since it cannot run one from a home.</summary>
internal sealed record ServiceProgram(string Path, string? ToCopy)
{
    public const string Local = "/usr/local/bin/limen";

    public const string Packaged = "/usr/bin/limen";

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

    /// <summary>Null unless another binary comes before the package's in PATH, and so misses its upgrades.</summary>
    public static string? ShadowOn(Machine machine)
    {
        var (local, packaged) = (machine.PathOf(Local), machine.PathOf(Packaged));
        var hasBoth = File.Exists(local) && File.Exists(packaged);
        return hasBoth && SymbolicLinks.Resolve(local) != SymbolicLinks.Resolve(packaged)
            ? $"{Local} hides the package's {Packaged}. Run `sudo {Packaged} protect`, and delete the copy if it stays."
            : null;
    }

    /// <summary>The one that <c>protect</c> installs. Where there is a package, that is the package's.</summary>
    public static ServiceProgram ToInstallOn(Machine machine)
    {
        var packaged = machine.PathOf(Packaged);
        if (machine.NativeProgram is not { } native || !File.Exists(packaged))
        {
            var program = For(machine.NativeProgram);
            return program with { WasCopied = program.WasCopied || (program.Path == Local && WasCopiedOn(machine)) };
        }

        return File.ReadAllBytes(native).AsSpan().SequenceEqual(File.ReadAllBytes(packaged))
            ? new ServiceProgram(Packaged, ToCopy: null)
            : throw new InputException(
                $"The package's {Packaged} is another build, which this one would hide. Run `sudo {Packaged} protect`, "
                    + "or first remove the package.");
    }

    public static ServiceProgram For(string? native) =>
        System.IO.Path.GetDirectoryName(native) is "/usr/bin" or "/usr/local/bin"
            ? new ServiceProgram(native!, ToCopy: null)
            : new ServiceProgram(Local, native);
}
