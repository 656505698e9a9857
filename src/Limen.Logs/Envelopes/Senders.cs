using System.Buffers.Text;
using System.Text;

namespace Limen.Logs.Envelopes;

/// <summary>Tells a program's message by its text alone.</summary>
internal delegate bool Namesake(ReadOnlySpan<byte> message);

/// <summary>Whose messages a format reads in a log that programs share, and whom it believes.</summary>
internal sealed record Senders
{
    // Below this are the system's accounts, and in the range below, those that systemd lends to services.
    private const int FirstPersonalUserId = 1000;
    private const int FirstLentUserId = 61_184;
    private const int LastLentUserId = 65_519;

    private readonly byte[][] programs;

    /// <summary>
    /// A name that ends in * stands for all that start so. With no names, any program may write the format.
    /// </summary>
    public Senders(params string[] programs) => this.programs = Array.ConvertAll(programs, Encoding.UTF8.GetBytes);

    public bool AreAny => programs.Length == 0;

    public bool RunAsRoot { get; init; }

    /// <summary>Whether the program's name can be missing, or be part of its message.</summary>
    public bool MayBeUntagged { get; init; }

    /// <summary>
    /// Whether a container's output may be the program's, since the log shows none under its own name.
    /// </summary>
    public bool MayBeContainers { get; init; }

    /// <summary>Whether the user has picked the senders with a test, so that no others can pose as them.</summary>
    public bool ArePicked { get; init; }

    /// <summary>For a program that can be given any name, so that its lines are not passed over in silence.</summary>
    public Namesake? Namesake { get; init; }

    public bool IsNamed(ReadOnlySpan<byte> program)
    {
        foreach (var name in programs)
        {
            if (name[^1] == '*' ? program.StartsWith(name.AsSpan(..^1)) : program.SequenceEqual(name))
                return true;
        }

        return false;
    }

    public bool Include(Origin origin, ReadOnlySpan<byte> program) =>
        origin switch
        {
            Origin.OnlyProgram => true,
            Origin.Untagged => MayBeUntagged,
            _ => AreAny || ArePicked || IsNamed(program) || (origin == Origin.Container && MayBeContainers),
        };

    /// <summary>Any local user can write to the journal under any name, but not under another's user id.</summary>
    public bool Believe(scoped in Message message)
    {
        if (ArePicked)
            return true;
        if (RunAsRoot && message.Origin == Origin.NamedProgram && !message.Command.IsEmpty && !IsNamed(message.Command))
            return false;
        if (message.UserId.IsEmpty)
            return true;
        return Utf8Parser.TryParse(message.UserId, out uint user, out _)
            && (RunAsRoot ? user == 0 : user is < FirstPersonalUserId or (>= FirstLentUserId and <= LastLentUserId));
    }
}
