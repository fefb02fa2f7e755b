namespace KLBench.Hosting;

/// <summary>Finds the main assembly of each plugin, whatever its folder is called.</summary>
internal static class PluginFolders
{
    private const string ManifestSuffix = ".deps.json";

    public static List<string> FindAssemblies(IEnumerable<string> folders, List<PluginFault> faults)
    {
        var assemblies = new List<string>();
        foreach (string folder in folders)
        {
            if (!Directory.Exists(folder))
            {
                throw new InputException($"The plugin folder '{folder}' does not exist.");
            }

            string root = Path.GetFullPath(folder);
            string[] found = MainAssemblies(root);
            if (found.Length == 0 && Directory.GetFiles(root, "*.csproj").Length > 0)
            {
                faults.Add(
                    new PluginFault(folder, "This is a project. Build it, and name its output, such as bin/Release/net10.0."));
                continue;
            }

            if (found.Length == 0)
            {
                found = [.. Directory.GetDirectories(root).Order(StringComparer.Ordinal).SelectMany(MainAssemblies)];
            }

            if (found.Length == 0)
            {
                faults.Add(new PluginFault(folder, "There is no DLL in this folder, or in the folders directly inside it."));
            }

            assemblies.AddRange(found);
        }

        return [.. assemblies.Distinct()];
    }

    /// <summary>The folder of each name that a folder's index lists, a line each; null if it has no index.</summary>
    public static Dictionary<string, string>? ReadIndex(string folder)
    {
        string index = Path.Combine(folder, "index.txt");
        return !File.Exists(index) ? null : File.ReadAllLines(index)
            .Select(line => line.Split(' '))
            .Where(words => words.Length == 2 && Directory.Exists(Path.Combine(folder, words[1])))
            .ToDictionary(words => words[0], words => Path.Combine(folder, words[1]));
    }

    /// <summary>
    /// The build writes a manifest beside the main assembly alone. Without one, it is any DLL that no other refers to.
    /// </summary>
    private static string[] MainAssemblies(string folder)
    {
        string[] libraries = [.. Directory.GetFiles(folder, "*.dll").Order(StringComparer.Ordinal)];
        string[] main = [.. libraries.Where(library => File.Exists(Path.ChangeExtension(library, ManifestSuffix)))];
        HashSet<string?> referred =
            [.. main.Length > 0 ? [] : libraries.SelectMany(PluginAssembly.ReadReferences).Select(name => name.Name)];
        return main.Length > 0
            ? main
            : [.. libraries.Where(library => !referred.Contains(Path.GetFileNameWithoutExtension(library)))];
    }
}
