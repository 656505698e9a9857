using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Formats;

/// <summary>The fields that come of an HTTP request line, in every format that has one.</summary>
internal sealed class RequestFields(FieldSet fields)
{
    private readonly int method = fields.SlotOf("method");
    private readonly int path = fields.SlotOf("path");
    private readonly int query = fields.SlotOf("query");
    private readonly int route = fields.SlotOf("route");
    private readonly int asset = fields.SlotOf("asset");

    public bool AreWanted => (method & path & query & route & asset) != FieldSet.Unwanted;

    /// <summary>Reads <c>METHOD TARGET HTTP/1.1</c>. Servers take more than one space between these.</summary>
    public void ReadRequest(ReadOnlySpan<byte> request, Entry entry)
    {
        var cursor = new ByteCursor(request.TrimStart((byte)' '));
        entry.SetIfAbsent(method, cursor.Word());
        ReadTarget(
            cursor.Rest.LastIndexOf(" HTTP/"u8) is >= 0 and var version ? cursor.Rest[..version] : cursor.Rest,
            entry);
    }

    public void ReadTarget(ReadOnlySpan<byte> target, Entry entry)
    {
        target = target.Trim((byte)' ');
        if (target.IndexOf((byte)'#') is >= 0 and var fragment)
            target = target[..fragment];

        // The query is apart, so that "?x" cannot slip past path=/login.
        var mark = target.IndexOf((byte)'?');
        entry.SetIfAbsent(query, mark < 0 ? default : target[(mark + 1)..]);
        var requested = WithoutHost(mark < 0 ? target : target[..mark]);
        entry.SetIfAbsent(path, requested);

        if (asset != FieldSet.Unwanted)
            entry.SetIfAbsent(asset, StaticFiles.IsAsset(requested) ? "yes"u8 : "no"u8);
        if (route != FieldSet.Unwanted && !entry.Has(route))
            entry.Commit(route, RequestPaths.Resolve(requested, entry.Reserve(requested.Length)));
    }

    /// <summary>A server treats <c>http://host/login</c> as <c>/login</c>.</summary>
    private static ReadOnlySpan<byte> WithoutHost(ReadOnlySpan<byte> target)
    {
        if (target is [(byte)'/', ..])
            return target;

        var schemeLength = target.IndexOf("://"u8);
        if (schemeLength <= 0 || schemeLength > "https".Length)
            return target;

        var afterScheme = target[(schemeLength + "://".Length)..];
        return afterScheme.IndexOf((byte)'/') is >= 0 and var slash ? afterScheme[slash..] : "/"u8;
    }
}
