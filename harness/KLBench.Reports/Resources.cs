namespace KLBench.Reports;

/// <summary>The text files that are built into this assembly.</summary>
internal static class Resources
{
    public static string Text(string name)
    {
        using var reader = new StreamReader(typeof(Resources).Assembly.GetManifestResourceStream(name) ?? Stream.Null);
        return reader.ReadToEnd();
    }
}
