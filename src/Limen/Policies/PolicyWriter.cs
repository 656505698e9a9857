using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Limen;

internal static class PolicyWriter
{
    public static string Write(Policy policy)
    {
        using var buffer = new MemoryStream();
        using (
            var json = new Utf8JsonWriter(
                buffer,
                new JsonWriterOptions
                {
                    Indented = true,
                    Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
                    NewLine = "\n",
                }))
        {
            json.WriteStartObject();
            json.WriteNumber("version", VersionOf(policy));
            json.WriteString("name", policy.Name);
            json.WriteNumber("windowSeconds", policy.WindowSeconds);
            json.WriteString("response", policy.Response.Name());
            json.WriteStartArray("thresholds");
            foreach (var (threshold, probability) in policy.Thresholds)
            {
                json.WriteStartObject();
                json.WriteNumber("threshold", threshold);
                json.WriteNumber("probability", probability);
                json.WriteEndObject();
            }

            json.WriteEndArray();
            if (policy.Remember is { } remember)
                WriteRemembering(json, remember);
            WriteInput(json, policy.Input);
            if (policy.Tuning is { } tuning)
            {
                json.WritePropertyName("tuning");
                tuning.WriteTo(json);
            }

            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(buffer.ToArray()) + "\n";
    }

    private static int VersionOf(Policy policy) =>
        policy.Remember switch
        {
            { IsSparing: true } => 4,
            _ when policy.Input.DescribesLogins => 5,
            { IsSparing: false } => 3,
            null => policy.Input.FileVersion,
        };

    private static void WriteRemembering(Utf8JsonWriter json, Remembering remember)
    {
        json.WriteStartObject("remember");
        json.WriteStartArray("banSeconds");
        foreach (var seconds in remember.BanSeconds)
            json.WriteNumberValue(seconds);
        json.WriteEndArray();
        json.WriteNumber("grace", remember.Grace);
        WriteNames(json, "bait", remember.Bait);
        if (remember.IsSparing)
            WriteNames(json, "common", remember.Common);
        if (remember.IsFailuresOnly)
            json.WriteBoolean("failuresOnly", true);
        json.WriteEndObject();
    }

    /// <summary>Guessers chose these names, so they are escaped for whoever prints the file.</summary>
    private static void WriteNames(Utf8JsonWriter json, string list, IEnumerable<string> names)
    {
        json.WriteStartArray(list);
        foreach (var name in names)
            json.WriteStringValue(JsonEncodedText.Encode(name));
        json.WriteEndArray();
    }

    private static void WriteInput(Utf8JsonWriter json, PolicyInput input)
    {
        json.WriteStartObject("input");
        (string, string?)[] texts =
        [
            ("format", input.Format),
            ("pattern", input.Pattern),
            ("weight", input.Weight),
            ("account", input.Account),
            ("source", input.Source),
            ("time", input.Time),
            ("timezone", input.Timezone),
            ("dateOrder", input.DateOrder),
        ];
        foreach (var (name, text) in texts)
        {
            if (text is not null)
                json.WriteString(name, text);
        }

        (string, IEnumerable<string>)[] lists =
        [
            ("hit", input.Hit),
            .. input.Success.Count > 0 ? [("success", input.Success)] : Array.Empty<(string, IEnumerable<string>)>(),
            ("where", input.Where),
            ("ignore", input.Ignore.Select(network => network.ToString())),
        ];
        foreach (var (name, items) in lists)
        {
            json.WriteStartArray(name);
            foreach (var item in items)
                json.WriteStringValue(item);
            json.WriteEndArray();
        }

        if (input.Ipv4Prefix != Addresses.DefaultIpv4Prefix)
            json.WriteNumber("ipv4Prefix", input.Ipv4Prefix);
        json.WriteNumber("ipv6Prefix", input.Ipv6Prefix);
        json.WriteEndObject();
    }
}
