using System.CommandLine;
using Limen.Cli.Host;

namespace Limen.Cli.Commands;

/// <summary>The man page, written from the command tree so that it cannot fall behind it.</summary>
internal sealed class ManualCommand : Subcommand
{
    private const string Ending = """
        .SH EXIT STATUS
        0 for success, 1 for a failure, 2 for a wrong call or unusable input, and 130 after an interrupt.
        .SH ENVIRONMENT
        .TP
        .B LIMEN_KEY
        The secret key, in place of \-\-key\-file.
        .TP
        .B LIMEN_REDIS
        The connection to Redis, in place of \-\-redis.
        .SH FILES
        .TP
        .I /etc/limen/
        Each service's policy and key.
        .TP
        .I /var/lib/limen\-NAME/state
        Its records, and its place in the log.
        .SH SEE ALSO
        .BR nft (8),
        and the manual in
        .IR /usr/share/doc/limen/docs .
        """;

    public ManualCommand(Terminal terminal, Command root)
        : base("manual", "Print the man page.", "limen manual | man -l -") =>
        SetAction(_ => terminal.Out.WriteLine(string.Join('\n', Lines(root))));

    private static IEnumerable<string> Lines(Command root) =>
    [
        $".TH LIMEN 1 \"\" \"Limen {typeof(ManualCommand).Assembly.GetName().Version!.ToString(3)}\"",
        ".SH NAME",
        @"limen \- ban password guessers and spare real users",
        ".SH SYNOPSIS",
        ".B limen",
        ".I COMMAND",
        ".RI [ FLAGS ]",
        ".SH DESCRIPTION",
        Text(root.Description),
        ".SH COMMANDS",
        .. root.Subcommands.Cast<Subcommand>().SelectMany(Section),
        Ending,
    ];

    private static IEnumerable<string> Section(Subcommand command) =>
    [
        $".SS limen {command.Name} {string.Join(' ', command.Arguments.Select(argument => argument.Name))}".TrimEnd(),
        Text(command.Description),
        .. command.Arguments.Select(argument => $".TP\n.I {argument.Name}\n{Text(argument.Description)}"),
        .. command.Options.Select(flag =>
            $".TP\n\\fB{Text(flag.Name)}\\fR \\fI{Text(flag.HelpName)}\\fR\n{Text(flag.Description)}"),
        $".PP\nExample:\n.B {Text(command.Example)}",
    ];

    /// <summary>The mark at the start keeps a leading dot or quote from being a request.</summary>
    private static string Text(string? text) => @"\&" + text?.Replace(@"\", @"\e").Replace("-", @"\-");
}
