using System.Security.Cryptography;
using System.Text;

namespace KLBench.Hosting;

/// <summary>The first 128 bits of SHA-256, in hexadecimal.</summary>
internal static class ContentHash
{
    public static string OfText(string text) => Shorten(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    public static string OfFile(string path)
    {
        using FileStream stream = File.OpenRead(path);
        return Shorten(SHA256.HashData(stream));
    }

    /// <summary>Covers the names and contents of the files in and below a folder, but for symbols and XML docs.</summary>
    public static string OfFolder(string folder)
    {
        static bool IsForPeople(string path) =>
            Path.GetExtension(path) is ".pdb" or ".xml" && File.Exists(Path.ChangeExtension(path, ".dll"));

        IEnumerable<string> lines = Directory.GetFiles(folder, "*", SearchOption.AllDirectories)
            .Where(path => !IsForPeople(path))
            .Select(path => $"{Path.GetRelativePath(folder, path).Replace('\\', '/')} {OfFile(path)}");
        return OfText(string.Join('\n', lines.Order(StringComparer.Ordinal)));
    }

    private static string Shorten(byte[] hash) => Convert.ToHexStringLower(hash, 0, 16);
}
