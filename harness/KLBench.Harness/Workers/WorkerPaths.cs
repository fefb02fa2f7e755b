using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>Where runs take place.</summary>
/// <param name="Folder">The working directory, from which relative paths in settings start.</param>
/// <param name="PluginFolders">Full paths.</param>
internal sealed record WorkerPaths(string Folder, IReadOnlyList<string> PluginFolders)
{
    public static IEnumerable<string> Describe(IEnumerable<PluginFault> faults) =>
        faults.Select(fault => $"the plugin {fault.Path} was not loaded. {fault.Cause}");
}
