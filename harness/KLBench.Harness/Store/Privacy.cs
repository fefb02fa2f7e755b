using System.Diagnostics.CodeAnalysis;
using System.Text.RegularExpressions;

namespace KLBench.Harness;

/// <summary>Records get published, so free text in them loses the user's name and the folders of absolute paths.</summary>
internal static partial class Privacy
{
    private static readonly Regex User =
        new($@"(?<![\p{{L}}]){Regex.Escape(Environment.UserName)}(?=s?(?![\p{{L}}]))", RegexOptions.IgnoreCase);

    [return: NotNullIfNotNull(nameof(text))]
    public static string? Scrub(string? text) => text is null ? null : WithoutUser(WithoutFolders(text));

    public static string WithoutFolders(string text) => text.AsSpan().ContainsAny('/', '\\') ? Folders().Replace(text, "") : text;

    public static string WithoutUser(string text) => Environment.UserName.Length < 3 ? text : User.Replace(text, "user");

    // From a root or a drive to the last separator. A folder's name may hold single spaces.
    [GeneratedRegex("""(?<![\w.~/\\}])(?:[A-Za-z]:[\\/]|\\\\|/)(?:[^\s"':,/\\]+(?: [^\s"':,/\\]+)*[\\/]+)*(?=[^\s/\\])""")]
    private static partial Regex Folders();
}
