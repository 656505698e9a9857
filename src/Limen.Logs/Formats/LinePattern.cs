using System.Diagnostics.CodeAnalysis;
using System.Text;
using System.Text.RegularExpressions;
using Limen.Logs.Entries;

namespace Limen.Logs.Formats;

/// <summary>What a line that fits a pattern is.</summary>
internal enum Meaning
{
    Hit,
    FailedLogin,

    /// <summary>A failed login at an account that the line shows to exist.</summary>
    WrongPassword,

    /// <summary>The same where no password was tested.</summary>
    RefusedKey,
    NoSuchAccount,
    Login,

    /// <summary>It is no event, although a later pattern would fit it too.</summary>
    Nothing,

    /// <summary>A client's text in it may pass for the source, although a later pattern would fit it.</summary>
    TwoSources,
}

/// <summary>A regular expression whose named groups are fields.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A pattern lasts as long as the process or its options.")]
internal sealed class LinePattern(string expression, Meaning meaning = Meaning.Hit)
{
    private const RegexOptions Options = RegexOptions.CultureInvariant | RegexOptions.Singleline;

    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(5);

    // Each thread has its own, or they would queue for its state.
    private readonly ThreadLocal<Regex> quick = new(() => new Regex(expression, Options, Patience));

    private readonly byte[] mark = [];

    public Meaning Meaning => meaning;

    /// <summary>
    /// Text that every line which fits has, and that no envelope escapes. Looking for it is far quicker than matching.
    /// </summary>
    public string Mark { init => mark = Encoding.UTF8.GetBytes(value); }

    public bool IsFailedLogin =>
        meaning is Meaning.FailedLogin or Meaning.WrongPassword or Meaning.RefusedKey or Meaning.NoSuchAccount;

    public LoginResult Result =>
        meaning switch
        {
            Meaning.Login => LoginResult.Success,
            Meaning.WrongPassword => LoginResult.WrongPassword,
            Meaning.RefusedKey => LoginResult.RefusedKey,
            Meaning.NoSuchAccount => LoginResult.NoSuchAccount,
            _ => LoginResult.Failure,
        };

    /// <summary>
    /// Text that the program writes this many times in a line. If there is more of it, a client has put it into a field
    /// that is not escaped, and the line can be read in two ways.
    /// </summary>
    public (string Text, int Times)? Landmark { get; init; }

    /// <summary>Its place among the lines of one login, if the program writes several.</summary>
    public LoginStep Step { get; init; }

    /// <summary>Whether it is a login for which no password was tested.</summary>
    public bool IsByKey { get; init; }

    /// <summary>How many of those in the group <c>attempts</c> did not get as far as failing.</summary>
    public int UnfinishedAttempts { get; init; }

    /// <summary>It takes milliseconds to build, so only when first needed.</summary>
    public Regex Linear => field ??= new Regex(expression, Options | RegexOptions.NonBacktracking);

    public Regex Quick => quick.Value!;

    public IReadOnlyList<(string Name, int Number)> Groups =>
        field ??=
        [
            .. Quick.GetGroupNames()
                .Where(name => !char.IsAsciiDigit(name[0]))
                .Select(name => (name, Quick.GroupNumberFromName(name))),
        ];

    public bool MayFit(ReadOnlySpan<byte> text) => text.IndexOf(mark) >= 0;
}

/// <summary>
/// Matches one pattern in linear time. The linear engine takes six times as long to find groups as the backtracking
/// one, which finds the same. So that one goes first, and gives way for many lines whenever it is slow on one.
/// </summary>
internal sealed class LineMatcher(LinePattern pattern)
{
    private const int LinesAfterDelay = 10_000;

    private int linearLinesLeft;

    // Most patterns never meet a line with their mark, and each thread would have to build them.
    private Regex Quick => field ??= pattern.Quick;

    public Match Match(string line)
    {
        if (linearLinesLeft > 0)
        {
            linearLinesLeft--;
            return pattern.Linear.Match(line);
        }

        try
        {
            return Quick.Match(line);
        }
        catch (RegexMatchTimeoutException)
        {
            linearLinesLeft = LinesAfterDelay;
            return pattern.Linear.Match(line);
        }
    }
}
