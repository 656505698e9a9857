using Limen.Cli;

return App.Run(args, Terminal.OfThisProcess());
