using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using Limen.Cli.Host;
using Limen.Reports.Wording;

namespace Limen.Cli.Commands;

/// <summary>
/// The commands in their groups, or one command's usual help and then its example. The usual help would fold the
/// example, so that it could not be pasted.
/// </summary>
internal sealed class HelpWithExample(Terminal terminal, CommandGroup[] groups) : SynchronousCommandLineAction
{
    private const int NameColumns = 14;
    private const int MostColumns = 100;

    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        if (parseResult.CommandResult.Command is not Subcommand command)
        {
            ListCommands(parseResult.CommandResult.Command);
            return 0;
        }

        var status = new HelpAction().Invoke(parseResult);
        terminal.Out.WriteLine($"Example:\n  {command.Example}");
        return status;
    }

    private void ListCommands(Command root)
    {
        var output = terminal.Out;
        var columns = terminal.OutConsole(MostColumns).Profile.Width;
        LineFolding.Fold(root.Description!, columns).ForEach(output.WriteLine);
        output.WriteLine("\nUsage:\n  limen COMMAND [FLAGS]\n  limen COMMAND --help\n  limen --version");
        foreach (var group in groups)
        {
            output.WriteLine($"\n{group.Title}");
            foreach (var command in group.Commands)
            {
                var summary = LineFolding.Fold(command.Description!, columns - NameColumns);
                output.Write($"  {command.Name}".PadRight(NameColumns));
                output.WriteLine(string.Join("\n" + new string(' ', NameColumns), summary));
            }
        }

        output.WriteLine("\nTo see what Limen would do for SSH on this host, with no change:");
        output.WriteLine("  sudo limen protect --dry-run");
    }
}
