using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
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

    [Theory]
    [InlineData("corrupt", "corrupt, or is not a .NET assembly")]
    [InlineData("empty", "no public class")]
    [InlineData("short", "needs Dependency 1.0.0.0")]
    [InlineData("newer", "built for version 99.")]
    [InlineData("taken", "'exact' is taken by KLBench.Solvers.Exact")]
    [InlineData("project", "Build it")]
    public void A_plugin_that_cannot_load_is_reported_with_its_cause_and_the_others_load(string fault, string cause)
    {
        using var scratch = new Scratch();
        var folder = scratch.Copy(fault == "taken" ? ExactFolder : Tool.Fixture("UsesOne"), "plugin");
        var (main, library) = (scratch["plugin/UsesOne.dll"], scratch["plugin/Dependency.dll"]);
        Action spoil = fault switch
        {
            "corrupt" => () => File.WriteAllBytes(main, File.ReadAllBytes(main)[..700]),
            "empty" => () => File.Copy(
                library, Path.Combine(folder = Directory.CreateDirectory(scratch["alone"]).FullName, "Dependency.dll")),
            "short" => () => File.Delete(library),
            "newer" => () => RaiseContractVersion(main),
            "project" => () => folder = Path.GetDirectoryName(scratch.Write("project/My.csproj", "")),
            _ => GC.Collect,
        };
        spoil();

        using var host = new PluginHost(PluginHost.BuiltInFolder, folder, Tool.Fixture("UsesTwo"));
        Assert.Contains(cause, Assert.Single(host.Faults).Cause, StringComparison.Ordinal);
        Assert.Equal(Product.Host.Solvers.Count() + 1, host.Solvers.Count());
    }

    [Theory]
    [InlineData("Newcomer", "UsesOne")]
    [InlineData("UsesOne", "Newcomer")]
    public void A_users_plugin_wins_over_a_later_built_in_one_of_its_name(string first, string second)
    {
        using var host = new PluginHost(Tool.Fixture(first), Tool.Fixture(second));

        Assert.Empty(host.Faults);
        Assert.Equal("EditionSolver", Assert.Single(host.Solvers).GetType().Name);
    }

    [Fact]
    public void A_folder_of_loose_DLLs_needs_no_manifest()
    {
        using var scratch = new Scratch();
        File.Delete(Directory.GetFiles(scratch.Copy(Tool.Fixture("UsesOne"), "loose"), "*.json").Single());
        using var host = new PluginHost(scratch["loose"]);
        Assert.Empty(host.Faults);
        Assert.Single(host.Solvers);
    }

    [Fact]
    public void Two_plugins_with_their_own_services_and_versions_of_one_library_work_in_one_run()
    {
        using var scratch = new Scratch();
        var experiment = scratch.Write("e.toml", "solvers = ['UsesOne', 'UsesTwo']\n[[matrix]]\nproblem = 'ising'");
        Tool.Run("run", experiment, "--out", scratch["out"], "--plugins", Tool.Fixture("")).AssertSucceeded();
        Assert.Equal(["1", "2"], Tool.ReadCsv(scratch["out/runs.csv"]).Select(row => row["logZ"]));
    }

    /// <summary>An assembly reference's row starts with its major version.</summary>
    private static void RaiseContractVersion(string path)
    {
        var bytes = File.ReadAllBytes(path);
        using var file = new PEReader(new MemoryStream(bytes));
        var metadata = file.GetMetadataReader();
        var contract = metadata.AssemblyReferences.Single(handle =>
            metadata.GetAssemblyReference(handle).GetAssemblyName().Name == "KLBench.Abstractions");
        var row = (MetadataTokens.GetRowNumber(contract) - 1) * metadata.GetTableRowSize(TableIndex.AssemblyRef);
        bytes[file.PEHeaders.MetadataStartOffset + metadata.GetTableMetadataOffset(TableIndex.AssemblyRef) + row] = 99;
        File.WriteAllBytes(path, bytes);
    }
}
