namespace Limen.Logs.Values;

/// <summary>
/// A wrong call or unusable input. The message names the cause and the remedy, for the user to read as it is.
/// </summary>
internal sealed class InputException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>Further lines, to show under the message.</summary>
    public IReadOnlyList<string> Details { get; init; } = [];

    /// <summary>Whether a fault comes from a file, as opposed to the program.</summary>
    public static bool IsFileFault(Exception fault) =>
        fault is IOException or UnauthorizedAccessException or InvalidDataException or ZstdSharp.ZstdException;

    /// <summary>The same fault, led by the file or flag that it was found in.</summary>
    public static InputException In(string name, Exception fault) =>
        new($"{name}: {fault.Message}", fault) { Details = (fault as InputException)?.Details ?? [] };

    /// <summary>
    /// Loads the file or variable that a flag names, so that every fault is a wrong call that names it.
    /// </summary>
    public static T Load<T>(string path, Func<string, T> load, string remedy)
    {
        try
        {
            return load(path);
        }
        catch (Exception fault) when (fault is FormatException or ArgumentException)
        {
            throw In(path, fault);
        }
        catch (Exception fault) when (IsFileFault(fault))
        {
            throw new InputException($"{Unreadable(path, fault).Message} {remedy}", fault);
        }
    }

    public static InputException Unreadable(string name, Exception fault) =>
        new(
            fault switch
            {
                FileNotFoundException when name is "/var/log/auth.log" or "/var/log/secure" =>
                    $"{name}: no such file. On a host with only the journal, give - as the log, "
                        + "and pipe in `journalctl -u ssh -u sshd -o json --all`.",
                FileNotFoundException or DirectoryNotFoundException => $"{name}: no such file. Check the path.",
                UnauthorizedAccessException when Directory.Exists(name) =>
                    $"{name}: this is a folder, or one that may not be read. Name a file that you may read.",
                UnauthorizedAccessException => $"{name}: permission denied. Run as a user who may read it.",
                InvalidDataException or EndOfStreamException or ZstdSharp.ZstdException =>
                    $"{name}: the file is truncated or damaged ({fault.Message.TrimEnd('.')}), "
                        + "so any count would be incomplete. Fetch it again, or leave it out.",
                _ => $"{name}: cannot be read: {fault.Message}",
            },
            fault);
}
