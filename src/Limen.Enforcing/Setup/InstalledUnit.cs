using Limen.Enforcing.Configuring;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;

namespace Limen.Enforcing.Setup;

/// <summary>A service's unit, as its text on the host shows it.</summary>
internal sealed record InstalledUnit(ServiceName Name, string Text)
{
    /// <summary>Whether it runs a table of the host's file.</summary>
    public bool RunsFile => Text.Contains($" run --config {HostSettings.UsualPath} ", StringComparison.Ordinal);

    /// <summary>Whether <c>protect</c> of release 1.2 wrote it, with its settings in its policy.</summary>
    public bool IsOfRelease12 =>
        !RunsFile && Text.Contains("Description=Limen guards the logins", StringComparison.Ordinal);

    public static List<InstalledUnit> AllOn(Machine machine) =>
        ServiceName.InstalledOn(machine)
            .ConvertAll(name => new InstalledUnit(name, File.ReadAllText(machine.PathOf(name.UnitPath))));
}
