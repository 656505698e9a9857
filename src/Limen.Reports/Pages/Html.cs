using System.Net;

namespace Limen.Reports;

internal static class Html
{
    /// <summary>Every string that goes into a page passes through here.</summary>
    public static string Text(string text) => WebUtility.HtmlEncode(SafeText.Visible(text));
}
