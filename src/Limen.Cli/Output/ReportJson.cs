using System.Text.Json;
using Limen.Analysis.Watching;
using Limen.Enforcing.Control;
using Limen.Reports.Wording;

namespace Limen.Cli.Output;

internal static class ReportJson
{
    /// <summary>A source that guesses at two services counts for each.</summary>
    public static void Report(this Utf8JsonWriter json, IReadOnlyList<ReportWording> parts)
    {
        json.WriteString(
            "verdict",
            string.Join(' ', parts.Select(one => parts.Count > 1 ? $"{one.Service}: {one.Verdict}" : one.Verdict)));
        json.WriteNumber("guesses", parts.Sum(part => part.Report.Guessing.Guesses));
        json.WriteNumber("sources", parts.Sum(part => part.Report.Guessing.Sources));
        var accounts =
            parts.SelectMany(part => part.Report.Accounts.Select(account => (part.Service, Account: account)));
        json.Objects("accounts", accounts, one =>
        {
            json.WriteString("account", one.Account.Name);
            json.WriteString("service", one.Service);
            json.WriteBoolean("exposed", one.Account.IsExposed);
            json.WriteNumber("logins", one.Account.Logins);
            json.WriteNumber("hits", one.Account.Hits);
        });

        json.WriteStartArray("findings");
        foreach (var finding in parts.SelectMany(part => part.Findings))
            JsonSerializer.Serialize(json, finding, MessageJson.Default.Notice);
        json.WriteEndArray();

        WriteTried("names", "name", guessing => guessing.Names);
        WriteTried("networks", "network", guessing => guessing.Networks);
        json.Texts("warnings", parts.Select(part => part.Doubt).OfType<string>());

        void WriteTried(string list, string item, Func<Guessing, IReadOnlyList<Tried>> of)
        {
            var all = parts.SelectMany(part => of(part.Report.Guessing).Select(tried => (part.Service, Tried: tried)));
            json.Objects(list, all, one =>
            {
                json.WriteString(item, one.Tried.Name);
                json.WriteString("service", one.Service);
                json.WriteNumber("guesses", one.Tried.Guesses);
            });
        }
    }
}
