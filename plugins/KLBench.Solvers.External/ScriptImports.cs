using System.Text.RegularExpressions;

namespace KLBench.Solvers.External;

/// <summary>
/// Finds the code that scripts may load, in any language and without running them: whatever a script names, in its own
/// folder or in one that it names. To take a file too many costs a needless run, and to miss one leaves a wrong result.
/// </summary>
internal sealed partial class ScriptImports
{
    private static readonly string[] ScriptEndings =
        ".py .r .jl .m .js .mjs .cjs .ts .rb .pl .pm .lua .sh .bash .ps1 .bat .cmd".Split(' ');

    private static readonly string[] LibraryEndings = [".so", ".pyd", ".dylib", ".dll", ".jar"];
    private static readonly string[] SearchPaths = ["PYTHONPATH", "NODE_PATH", "JULIA_LOAD_PATH", "RUBYLIB", "PERL5LIB"];
    private static readonly EnumerationOptions Readable = new();

    private readonly SortedSet<string> found = new(StringComparer.Ordinal);
    private readonly HashSet<string> roots = [];

    /// <param name="command">Its words may name a module, or a folder of modules.</param>
    /// <param name="files">The full paths of the scripts, among other files.</param>
    public static IEnumerable<string> Of(IEnumerable<string> command, string[] files)
    {
        var imports = new ScriptImports();
        imports.roots.UnionWith(SearchPaths.SelectMany(name => FoldersIn(Environment.GetEnvironmentVariable(name) ?? "")));
        string line = ExternalProgram.Blank().Replace(string.Join(' ', command.Where(word => !File.Exists(word))), "");
        imports.roots.UnionWith(FoldersIn(line));
        imports.Follow(line, ".py", folders: []);

        // A script's folder is where every module that it loads looks for others.
        imports.roots.UnionWith(files.Where(IsScript).Select(FolderOf));
        Array.ForEach(files, imports.Take);
        return imports.found.Except(files);
    }

    private static string FolderOf(string path) => Path.GetDirectoryName(path) ?? path;

    private static string EndingOf(string path) => Path.GetExtension(path).ToLowerInvariant();

    private static bool IsScript(string path)
    {
        if (Path.HasExtension(path))
        {
            return ScriptEndings.Contains(EndingOf(path));
        }

        using FileStream file = File.OpenRead(path);
        return file.ReadByte() == '#' && file.ReadByte() == '!';
    }

    private static bool IsProgram(string path) => OperatingSystem.IsWindows()
        ? EndingOf(path) == ".exe"
        : !Path.HasExtension(path) && File.GetUnixFileMode(path).HasFlag(UnixFileMode.UserExecute);

    /// <summary>The folders that a text gives by their full paths, but for the system's folders of programs.</summary>
    private static IEnumerable<string> FoldersIn(string text) => FullPath().Matches(text)
        .Select(path => ScriptEndings.Contains(EndingOf(path.Value)) ? FolderOf(path.Value) : path.Value)
        .Except((Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator))
        .Where(Directory.Exists);

    [GeneratedRegex(@"[\w-]+")]
    private static partial Regex Word();

    [GeneratedRegex(@"(?m)^[ \t]*(#|//).*")]
    private static partial Regex Comment();

    // In quotes a path may hold spaces.
    [GeneratedRegex("""(?<=["'])([A-Za-z]:)?[\\/]+\w[^"'\n:;]*(?=["'])|(?<![\w./)}"'])([A-Za-z]:)?[\\/]\w[^\s"':;]*""")]
    private static partial Regex FullPath();

    [GeneratedRegex(@"(?<!\.)\.\.(?!\.)|\.parent\.parent|\.parents\[|dirname\([\w.(]*dirname\(")]
    private static partial Regex StepUp();

    private void Take(string path)
    {
        if (!found.Add(path) || !IsScript(path))
        {
            return;
        }

        string text = Comment().Replace(File.ReadAllText(path), "");
        string folder = FolderOf(path);
        Follow(text, EndingOf(path), StepUp().IsMatch(text) ? [folder, FolderOf(folder)] : [folder]);
    }

    private void Follow(string text, string language, string[] folders)
    {
        HashSet<string> words = [.. Word().Matches(text).Select(word => word.Value)];
        bool IsNamed(string path, bool isInPackage)
        {
            string name = Path.GetFileName(path);
            string stem = name.Split('.')[0];
            string ending = EndingOf(path);
            bool isNamed = words.Contains(stem) || (isInPackage && stem is "__init__" or "__main__" or "index");

            // A script in another language is named with its ending.
            return isNamed && (ScriptEndings.Contains(ending)
                ? ending == language || text.Contains(name, StringComparison.Ordinal)
                : LibraryEndings.Contains(ending) || IsProgram(path));
        }

        void Search(string folder, int depth)
        {
            // A link may lead back to a folder above it.
            const int Deepest = 8;
            foreach (string path in Directory.GetFileSystemEntries(folder, "*", Readable).Order(StringComparer.Ordinal))
            {
                if (Directory.Exists(path) && words.Contains(Path.GetFileName(path)) && depth < Deepest)
                {
                    Search(path, depth + 1);
                }
                else if (File.Exists(path) && IsNamed(path, isInPackage: depth > 0))
                {
                    Take(path);
                }
            }
        }

        foreach (string folder in folders.Concat(FoldersIn(text)).Concat(roots).Distinct().ToArray())
        {
            Search(folder, depth: 0);
        }
    }
}
