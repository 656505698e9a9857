using System.Runtime.CompilerServices;
using System.Text;
using Limen.Enforcing.Host;
using Limen.Reports.Wording;
using Spectre.Console;

namespace Limen.Cli.Host;

/// <summary>
/// The process's streams, variables and clock. Results go to <see cref="Out"/>; everything else goes to standard error.
/// </summary>
internal sealed class Terminal(
    Stream output,
    TextWriter error,
    Func<Stream> input,
    Func<string, string?> variables,
    TimeProvider clock) : IHost
{
    public static readonly Encoding Utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);

    // Text for a pipe is never folded, so that a sentence can be searched for.
    private const int UnfoldedWidth = 100_000;

    private const int AnsiRed = 31;
    private const int AnsiYellow = 33;

    private TextReader? answers;

    public TextWriter Out { get; } = new StreamWriter(output, Utf8, 1 << 16) { NewLine = "\n" };

    public Stream OutBytes => output;

    public Func<Stream> OpenInput => input;

    public TimeProvider Clock => clock;

    /// <summary>Only the real process touches the real machine.</summary>
    public Machine Machine { get; init; } = Machine.None;

    public HeapTrimmer? HeapTrimmer { get; private init; }

    public bool OutIsTerminal { get; private init; }

    public bool ErrorIsTerminal { get; private init; }

    public bool InputIsTerminal { get; init; }

    private bool AllowsColour => Variable("NO_COLOR") is null && Variable("TERM") != "dumb";

    public static Terminal OfThisProcess()
    {
        var error = new StreamWriter(new DescriptorStream(DescriptorStream.Error), Utf8)
        {
            AutoFlush = true,
            NewLine = "\n",
        };
        return new(
            new DescriptorStream(DescriptorStream.Output),
            TextWriter.Synchronized(error),
            Console.OpenStandardInput,
            Environment.GetEnvironmentVariable,
            TimeProvider.System)
        {
            Machine = new Machine(
                Root: "",
                Environment.GetEnvironmentVariable("PATH"),
                Environment.IsPrivilegedProcess,
                RuntimeFeature.IsDynamicCodeSupported ? null : Environment.ProcessPath),
            HeapTrimmer = new HeapTrimmer(),
            OutIsTerminal = !Console.IsOutputRedirected,
            ErrorIsTerminal = !Console.IsErrorRedirected,
            InputIsTerminal = !Console.IsInputRedirected,
        };
    }

    public string? Variable(string name) => variables(name) is { Length: > 0 } value ? value : null;

    public void Tell(string message) => error.WriteLine(SafeText.Visible(message));

    public void Warn(string message) => Label("warning", AnsiYellow, message);

    /// <summary>On a terminal, the warning is folded between words.</summary>
    public void WarnWithin(int columns, string message)
    {
        const string Indent = "         ";
        var lines = ErrorIsTerminal
            ? LineFolding.Fold(message, Math.Min(columns, ErrorConsole().Profile.Width) - Indent.Length)
            : [message];
        Warn(lines[0]);
        foreach (var line in lines.Skip(1))
            Tell(Indent + line);
    }

    public bool Confirm(string question)
    {
        Out.Write($"{question} [y/N] ");
        Out.Flush();
        answers ??= new StreamReader(input());
        return answers.ReadLine()?.Trim().ToUpperInvariant() is "Y" or "YES";
    }

    public void Fail(string message) => Label("error", AnsiRed, message);

    /// <summary>Given a number of columns, it is no wider, even on a pipe.</summary>
    public IAnsiConsole OutConsole(int? columns = null)
    {
        var console = ConsoleOn(Out, OutIsTerminal);
        console.Profile.Width = Math.Min(console.Profile.Width, columns ?? int.MaxValue);
        return console;
    }

    public IAnsiConsole ErrorConsole() => ConsoleOn(error, ErrorIsTerminal);

    private void Label(string label, int colour, string message)
    {
        var lead = ErrorIsTerminal && AllowsColour ? $"\e[1;{colour}m{label}:\e[0m" : $"{label}:";
        error.WriteLine($"{lead} {SafeText.Visible(message)}");
    }

    private IAnsiConsole ConsoleOn(TextWriter writer, bool isTerminal)
    {
        var console = AnsiConsole.Create(
            new()
            {
                Out = new AnsiConsoleOutput(writer),
                Ansi = isTerminal && Variable("TERM") != "dumb" ? AnsiSupport.Yes : AnsiSupport.No,
                ColorSystem = isTerminal && AllowsColour ? ColorSystemSupport.Standard : ColorSystemSupport.NoColors,
                Interactive = isTerminal ? InteractionSupport.Yes : InteractionSupport.No,
                Enrichment = new() { UseDefaultEnrichers = false },
            });
        console.Profile.Width = isTerminal ? WindowWidth() : UnfoldedWidth;
        console.Profile.Height = 24;
        return console;
    }

    private static int WindowWidth()
    {
        const int Narrowest = 20;
        const int Usual = 80;
        const int Widest = 110;
        var width = Console.WindowWidth;
        return width < Narrowest ? Usual : Math.Min(width, Widest);
    }
}
