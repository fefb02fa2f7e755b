using System.Runtime.Loader;
using KLBench.Hosting;

namespace KLBench.Tests;

public class PluginHostTests
{
    private static readonly string ExactFolder = Path.Combine(PluginHost.BuiltInFolder, "KLBench.Solvers.Exact");

    [Fact]
    public void Built_in_plugins_load_from_their_own_folders_into_their_own_contexts()
    {
        Assert.Empty(Product.Host.Faults);
        Assert.All<IPlugin>([.. Product.Host.Solvers, .. Product.Host.Problems], plugin =>
        {
            Assert.StartsWith(PluginHost.BuiltInFolder, plugin.GetType().Assembly.Location, StringComparison.Ordinal);
            Assert.NotSame(AssemblyLoadContext.Default, AssemblyLoadContext.GetLoadContext(plugin.GetType().Assembly));
        });
    }

    [Fact]
    public void One_plugins_folder_may_have_any_name()
    {
        using var scratch = new Scratch();
        using var host = new PluginHost(scratch.Copy(ExactFolder, "my build"));
        Assert.Equal("exact", Assert.Single(host.Solvers).Name);
    }

    [Fact]
    public void A_corrupt_plugin_and_a_taken_name_are_reported_and_the_rest_load()
    {
        using var scratch = new Scratch();
        scratch.Write("broken/Broken.dll", "not an assembly");
        scratch.Copy(ExactFolder, "twin");
        using var host = new PluginHost(PluginHost.BuiltInFolder, scratch.Folder);
        Assert.Equal(Product.Host.Solvers.Count(), host.Solvers.Count());
        Assert.Collection(
            host.Faults,
            fault => Assert.EndsWith("Broken.dll", fault.Path, StringComparison.Ordinal),
            fault => Assert.Contains("'exact' is taken", fault.Cause, StringComparison.Ordinal));
    }
}
