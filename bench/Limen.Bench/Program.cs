using Limen.Bench;

var parts = new Dictionary<string, Action>
{
    ["solve"] = SolveBench.Run,
    ["tables"] = TableBench.Run,
    ["logs"] = LogBench.Run,
    ["real"] = RealLogBench.Run,
    ["fitting"] = FittingBench.Run,
    ["patterns"] = LogBench.RunPatterns,
    ["formats"] = FormatBench.Run,
    ["classify"] = ClassifyBench.Run,
    ["remember"] = RememberBench.Run,
    ["live"] = LiveRuleBench.Run,
    ["logins"] = LoginBench.Run,
    ["bans"] = BanBench.Run,
    ["restart"] = BanBench.RunRestart,
    ["idle"] = IdleBench.Run,
    ["web"] = WebBench.Run,
    ["identity"] = IdentityBench.Run,
    ["released"] = ReleasedBench.Run,
    ["fresh"] = FreshCloneBench.Run,
};

switch (args)
{
    case ["samples"]:
        Samples.Write("samples");
        return 0;
    case ["serve", var port]:
        WebBench.Serve(port);
        return 0;
    case var names when names.All(parts.ContainsKey):
        foreach (var name in names.Length > 0 ? names : [.. parts.Keys])
        {
            Console.WriteLine(
                $"\n## {name}\n\n| Measure | Limen | Peer | Ratio | Target | |\n|---|---|---|---|---|---|");
            parts[name]();
        }

        return 0;
    default:
        Console.Error.WriteLine($"Usage: bench/run [{string.Join('|', parts.Keys)}]... or bench/run samples");
        return 2;
}
