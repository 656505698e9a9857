using System.Text.Json;

namespace Limen;

/// <summary>
/// Reads policy files. Unknown names are refused: a misspelt <c>ignore</c> would otherwise ban a monitor.
/// </summary>
internal static class PolicyReader
{
    private const int LatestVersion = 5;

    private static readonly string[] RootNames =
        ["version", "name", "windowSeconds", "response", "thresholds", "input", "tuning"];

    private static readonly string[] RememberNamesOfVersion3 = ["banSeconds", "grace", "bait"];

    private static readonly string[] InputNamesOfVersion1 =
        ["format", "hit", "where", "source", "time", "ignore", "ipv6Prefix", "timezone", "dateOrder"];

    private static readonly string[] InputNamesOfVersion2 =
    [
        .. InputNamesOfVersion1,
        "ipv4Prefix",
        "pattern",
        "weight",
    ];

    private static readonly string[] InputNamesOfVersion4 = [.. InputNamesOfVersion2, "success", "account"];

    public static Policy Read(string json)
    {
        ArgumentNullException.ThrowIfNull(json);
        var text = json.TrimStart('\uFEFF').TrimStart();
        if (!text.StartsWith('{'))
        {
            throw new FormatException(
                "This is not a policy file, which is a JSON object. Make one with `limen plan LOG --out FILE`.");
        }

        try
        {
            using var document = JsonDocument.Parse(text, new JsonDocumentOptions { AllowDuplicateProperties = false });
            return Read(document.RootElement);
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException)
        {
            throw new FormatException($"The policy is not valid JSON: {fault.Message}", fault);
        }
        catch (ArgumentException fault)
        {
            throw new FormatException(fault.Message, fault);
        }
    }

    private static Policy Read(JsonElement root)
    {
        var version = WholeNumber(root, "version");
        if (version is < 1 or > LatestVersion)
        {
            throw new FormatException(
                $"The policy file has version {version}, and this Limen reads versions 1 to {LatestVersion}. "
                    + "Upgrade Limen, or plan again.");
        }

        RequireOnly(root, version < 3 ? RootNames : [.. RootNames, "remember"]);
        var thresholds = Required(root, "thresholds", JsonValueKind.Array)
            .EnumerateArray()
            .Select(entry =>
                (WholeNumber(entry, "threshold"), Required(entry, "probability", JsonValueKind.Number).GetDouble()));
        var response = ResponseNames.Find(Text(root, "response"))
            ?? throw new FormatException("The policy's \"response\" must be \"alert\" or \"block\".");
        var input = Optional(root, "input", JsonValueKind.Object) is { } given ? ReadInput(given, version) : new();

        // Version 5 is a daily limit or the strict rule, with an input that release 1.2 cannot read.
        var remembers = version is 3 or 4 || (version == 5 && root.TryGetProperty("remember", out _));
        return new Policy(
            Distribution.Of(thresholds),
            TimeSpan.FromSeconds(WholeNumber(root, "windowSeconds")),
            response,
            Text(root, "name") ?? Policy.DefaultName)
        {
            Input = input,
            Remember = remembers ? ReadRemembering(root, input, isSparing: version == 4) : null,
            Tuning = Optional(root, "tuning", JsonValueKind.Object)?.Clone(),
        };
    }

    private static Remembering ReadRemembering(JsonElement root, PolicyInput input, bool isSparing)
    {
        var remember = Required(root, "remember", JsonValueKind.Object);
        RequireOnly(
            remember,
            isSparing ? [.. RememberNamesOfVersion3, "common", "failuresOnly"] : RememberNamesOfVersion3);
        var bans = Required(remember, "banSeconds", JsonValueKind.Array)
            .EnumerateArray()
            .Select(ban => (long)AsWholeNumber(OfKind(ban, "banSeconds", JsonValueKind.Number), "banSeconds"));

        var common = isSparing ? Names("common") : null;
        return new Remembering([.. bans], WholeNumber(remember, "grace"), Names("bait"), common)
        {
            IsFailuresOnly = Truth(remember, "failuresOnly"),
        };

        List<string> Names(string list) =>
            Texts(remember, list).ConvertAll(name => AccountNames.Spelling(name, input.MayKeepCase));
    }

    private static bool Truth(JsonElement parent, string name) =>
        parent.TryGetProperty(name, out var value)
        && value.ValueKind != JsonValueKind.False
        && OfKind(value, name, JsonValueKind.True).GetBoolean();

    private static PolicyInput ReadInput(JsonElement input, int version)
    {
        RequireOnly(input, version switch
        {
            1 => InputNamesOfVersion1,
            2 or 3 => InputNamesOfVersion2,
            _ => InputNamesOfVersion4,
        });
        return new PolicyInput
        {
            Format = Text(input, "format"),
            Pattern = Text(input, "pattern"),
            Hit = Texts(input, "hit"),
            Success = Texts(input, "success"),
            Account = Text(input, "account"),
            Where = Texts(input, "where"),
            Weight = Text(input, "weight"),
            Source = Text(input, "source"),
            Time = Text(input, "time"),
            Ignore = Texts(input, "ignore")
                .ConvertAll(text =>
                    Addresses.ParseNetwork(text)
                    ?? throw new FormatException(
                        $"The policy's \"ignore\" holds \"{text}\", which is no address or network such as 10.0.0.0/8.")
                ),
            Ipv4Prefix = Prefix(input, "ipv4Prefix", 32) ?? Addresses.DefaultIpv4Prefix,
            Ipv6Prefix = Prefix(input, "ipv6Prefix", 128) ?? Addresses.DefaultIpv6Prefix,
            Timezone = Text(input, "timezone"),
            DateOrder = Text(input, "dateOrder"),
        };
    }

    private static int? Prefix(JsonElement input, string name, int bits)
    {
        if (Optional(input, name, JsonValueKind.Number) is null)
            return null;
        var prefix = WholeNumber(input, name);
        return prefix >= 1 && prefix <= bits
            ? prefix
            : throw new FormatException($"The policy's \"{name}\" must be from 1 to {bits}.");
    }

    private static void RequireOnly(JsonElement parent, params string[] names)
    {
        foreach (var property in parent.EnumerateObject())
        {
            if (!names.Contains(property.Name))
            {
                throw new FormatException(
                    $"The policy has an unknown entry \"{property.Name}\". "
                        + $"The known ones there are {string.Join(", ", names)}.");
            }
        }
    }

    private static List<string> Texts(JsonElement parent, string name) =>
        Optional(parent, name, JsonValueKind.Array)
            ?.EnumerateArray()
            .Select(item => OfKind(item, name, JsonValueKind.String).GetString()!)
            .ToList()
        ?? [];

    private static string? Text(JsonElement parent, string name) =>
        Optional(parent, name, JsonValueKind.String)?.GetString();

    private static int WholeNumber(JsonElement parent, string name) =>
        AsWholeNumber(Required(parent, name, JsonValueKind.Number), name);

    private static int AsWholeNumber(JsonElement value, string name) =>
        value.TryGetDecimal(out var number) && decimal.IsInteger(number) && Math.Abs(number) <= int.MaxValue
            ? (int)number
            : throw new FormatException($"The policy's \"{name}\" must be a whole number below 2,147,483,648.");

    private static JsonElement Required(JsonElement parent, string name, JsonValueKind kind) =>
        Optional(parent, name, kind)
        ?? throw new FormatException(
            $"The policy lacks \"{name}\". Make a policy file with `limen plan LOG --out FILE`.");

    private static JsonElement? Optional(JsonElement parent, string name, JsonValueKind kind) =>
        parent.ValueKind == JsonValueKind.Object
        && parent.TryGetProperty(name, out var value)
        && value.ValueKind != JsonValueKind.Null
            ? OfKind(value, name, kind)
            : null;

    private static JsonElement OfKind(JsonElement value, string name, JsonValueKind kind) =>
        value.ValueKind == kind
            ? value
            : throw new FormatException(
                $"The policy's \"{name}\" holds a JSON {value.ValueKind} where {kind} is expected.");
}
