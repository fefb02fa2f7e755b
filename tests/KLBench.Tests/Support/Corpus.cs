namespace KLBench.Tests;

internal static class Corpus
{
    /// <summary>The public corpus. The test is skipped without it.</summary>
    public static string Folder()
    {
        var folder = Environment.GetEnvironmentVariable("KLBENCH_CORPUS");
        Skip.If(string.IsNullOrEmpty(folder), "KLBENCH_CORPUS is not set.");
        return folder;
    }
}
