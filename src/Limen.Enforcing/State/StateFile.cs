using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Limen.Enforcing.Guarding;
using Limen.Logs.Events;
using Limen.Logs.Following;

namespace Limen.Enforcing.State;

/// <summary>Everything that a restart needs: sources, positions and half-seen logins, all as of one moment.</summary>
internal sealed record LiveState(
    LocalStores Stores,
    LoginAttempts Logins,
    Dictionary<string, List<FileCursor>> CursorsByPath)
{
    public Dictionary<string, string> JournalCursors { get; } = [];

    public Exemptions Exemptions { get; init; } = new();

    public RecentActivity Activity { get; init; } = new();
}

/// <summary>
/// The line <c>limen-state 3</c>, a binary body, and the SHA-256 of both. docs/files.md gives the layout.
/// </summary>
internal static class StateFile
{
    private const string Magic = "limen-state ";
    private const int Version = 3;

    /// <summary>Writes the state as it bears on events from <paramref name="time"/> on.</summary>
    public static void Write(Stream output, LiveState state, long time)
    {
        using var hash = SHA256.Create();
        var hashed = new CryptoStream(output, hash, CryptoStreamMode.Write, leaveOpen: true);
        using (var writer = new BinaryWriter(new BufferedStream(hashed, 1 << 16)))
        {
            writer.Write(Encoding.ASCII.GetBytes(string.Create(CultureInfo.InvariantCulture, $"{Magic}{Version}\n")));
            new StateWriter(writer).Write(state, time);
        }

        output.Write(hash.Hash);
    }

    /// <exception cref="InvalidDataException">The file is damaged, no state file, or of a later version.</exception>
    public static void Read(Stream input, LiveState state)
    {
        var (version, bodyStart) = Verify(input);
        input.Position = bodyStart;
        using var reader = new BinaryReader(input, Encoding.UTF8, leaveOpen: true);
        new StateReader(reader, version).ReadInto(state);
    }

    /// <summary>
    /// Checks the version and the checksum before anything is believed.
    /// </summary>
    private static (int Version, int BodyStart) Verify(Stream input)
    {
        const int LongestFirstLine = 32;
        var buffer = new byte[1 << 16];
        var length = input.ReadAtLeast(buffer.AsSpan(0, LongestFirstLine), LongestFirstLine, throwOnEndOfStream: false);
        var first = Encoding.ASCII.GetString(buffer, 0, length).Split('\n')[0];
        if (!first.StartsWith(Magic, StringComparison.Ordinal)
            || !int.TryParse(
                first.AsSpan(Magic.Length),
                NumberStyles.None,
                CultureInfo.InvariantCulture,
                out var version))
        {
            throw new InvalidDataException("it is damaged, or is not a state file");
        }

        if (version is < 1 or > Version)
            throw new InvalidDataException($"it has version {version}, and this Limen reads 1 to {Version}");

        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        input.Position = 0;
        for (var left = input.Length - SHA256.HashSizeInBytes; left > 0; left -= buffer.Length)
        {
            var block = buffer.AsSpan(0, (int)Math.Min(left, buffer.Length));
            input.ReadExactly(block);
            hash.AppendData(block);
        }

        var stored = buffer.AsSpan(0, input.ReadAtLeast(buffer, SHA256.HashSizeInBytes, throwOnEndOfStream: false));
        return stored.SequenceEqual(hash.GetHashAndReset())
            ? (version, first.Length + 1)
            : throw new InvalidDataException("it is damaged: its checksum does not match");
    }
}
