using System.Text.Json;
using Limen.Enforcing.Services;

namespace Limen.Cli.Output;

/// <summary>What <c>protect</c> was told, as its policy's <c>tuning</c> keeps it for the next run.</summary>
/// <param name="Input">What the service reads.</param>
/// <param name="Port">The flag, if it was given.</param>
/// <param name="HasNoBait">Whether <c>--no-bait</c> was given.</param>
/// <param name="NotBait">The names of <c>--not-bait</c>.</param>
/// <param name="CopiedProgram">Whether <c>protect</c> put the binary where the service runs it.</param>
internal sealed record ProtectRecord(
    ServiceInput Input,
    string? Port,
    bool HasNoBait,
    string[] NotBait,
    bool CopiedProgram)
{
    private const string Name = "protect";

    /// <summary>Null for a policy that <c>protect</c> did not make.</summary>
    public static ProtectRecord? Of(Policy policy)
    {
        if (policy.Tuned(Name, JsonValueKind.Object) is not { } kept)
            return null;
        return new ProtectRecord(
            new ServiceInput(Texts("log"), Texts("journal")),
            Texts("port").FirstOrDefault(),
            IsTrue("noBait"),
            Texts("notBait"),
            IsTrue("copiedProgram"));

        bool IsTrue(string name) => kept.TryGetProperty(name, out var value) && value.ValueKind == JsonValueKind.True;

        string[] Texts(string name) =>
            kept.TryGetProperty(name, out var list) && list.ValueKind == JsonValueKind.Array
                ? [.. list.EnumerateArray().Select(item => item.ToString())]
                : [];
    }

    public void Write(Utf8JsonWriter json) =>
        json.Object(Name, () =>
        {
            json.Texts("log", Input.Logs);
            json.Texts("journal", Input.Journal);
            json.Texts("port", Port is null ? [] : [Port]);
            json.WriteBoolean("noBait", HasNoBait);
            json.Texts("notBait", NotBait);
            json.WriteBoolean("copiedProgram", CopiedProgram);
        });
}
