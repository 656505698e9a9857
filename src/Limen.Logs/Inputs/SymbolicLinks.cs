namespace Limen.Logs.Inputs;

internal static class SymbolicLinks
{
    /// <summary>
    /// The full path of the file that a name leads to, through any symbolic links. The file need not exist.
    /// </summary>
    public static string Resolve(string path)
    {
        var file = new FileInfo(path);
        return file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
    }
}
