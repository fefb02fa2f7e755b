using System.Reflection;
using McMaster.NETCore.Plugins;

namespace KLBench.Hosting;

/// <summary>Loads one plugin into a context of its own, in which only the contract is shared with the host.</summary>
internal static class PluginAssembly
{
    private static readonly AssemblyName Contract = typeof(IPlugin).Assembly.GetName();

    public static Type[] LoadPluginTypes(string path)
    {
        Assembly assembly = PluginLoader.CreateFromAssemblyFile(path, [typeof(IPlugin)]).LoadDefaultAssembly();
        Version? wanted = assembly.GetReferencedAssemblies().FirstOrDefault(name => name.Name == Contract.Name)?.Version;
        if (wanted > Contract.Version)
        {
            throw new InputException($"It was built for version {wanted} of the contract, and this is {Contract.Version}.");
        }

        Type[] types = [.. assembly.GetExportedTypes().Where(IsPlugin)];
        return types.Length > 0
            ? types
            : throw new InputException("It has no public class that implements a solver or a problem.");
    }

    private static bool IsPlugin(Type type) =>
        !type.IsAbstract && (type.IsAssignableTo(typeof(ISolver)) || type.IsAssignableTo(typeof(IProblem)));
}
