using KLBench.Hosting;

namespace KLBench.Tests;

/// <summary>A worker loads only the built-in plugins that its run needs.</summary>
public class DeferredLoadingTests
{
    [Fact]
    public void The_index_lists_every_built_in_name_with_its_folder()
    {
        using var host = new PluginHost(PluginHost.BuiltInFolder);
        var folders = host.Solvers.Concat<IPlugin>(host.Problems)
            .ToDictionary(plugin => plugin.Name, plugin => Path.GetDirectoryName(plugin.GetType().Assembly.Location));

        Assert.Equal(folders, PluginFolders.ReadIndex(PluginHost.BuiltInFolder));
    }

    [Fact]
    public void It_finds_the_same_plugins_and_gives_the_same_errors()
    {
        using var whole = new PluginHost(PluginHost.BuiltInFolder);
        using var deferred = new PluginHost([PluginHost.BuiltInFolder], defersBuiltIn: true);
        static string ErrorOf(PluginHost host) => Assert.Throws<InputException>(() => host.GetSolver("ising")).Message;

        Assert.Equal("pendulum", deferred.GetProblem("pendulum").Name);
        Assert.Equal("double-slit", deferred.GetProblem("double-slit").Name);
        Assert.Equal("jt", deferred.GetSolver("jt").Solver.Name);
        Assert.Equal(ErrorOf(whole), ErrorOf(deferred));
        Assert.Equal(whole.Solvers.Select(solver => solver.Name), deferred.Solvers.Select(solver => solver.Name));
        Assert.Empty(deferred.Faults);
    }
}
