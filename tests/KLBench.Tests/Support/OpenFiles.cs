namespace KLBench.Tests;

/// <summary>The chain files among the tests' data that have no fixed horizon.</summary>
internal static class OpenFiles
{
    public static string PathOf(string name) => Path.Combine(AppContext.BaseDirectory, "Data", "numbers", name);

    public static OpenChain Read(string name) =>
        Product.Host.CreateInstance("chain", 0, $"file={PathOf(name)}").CreateOpenChain();
}
