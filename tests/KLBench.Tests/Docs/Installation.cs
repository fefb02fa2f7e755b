using KLBench.Harness;

namespace KLBench.Tests;

/// <summary>
/// The tool as the README installs it, from a clone of the last commit, in a path with spaces. It is made on first use,
/// and the clone is then deleted, so nothing that follows can lean on it.
/// </summary>
public sealed class Installation : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly Lazy<string> packages;

    public Installation() => packages = new(Install);

    /// <summary>The folder that <c>dotnet pack</c> filled.</summary>
    internal string Packages => packages.Value;

    public void Dispose() => scratch.Dispose();

    /// <summary>A terminal in a folder of the caller's, with the tool on its path and an empty NuGet cache.</summary>
    internal Shell OpenShell(string folder)
    {
        var environment = Variables();
        environment["PACKAGES"] = Packages;
        environment["NUGET_PACKAGES"] = scratch[$"caches/{Path.GetRandomFileName()}"];
        return new Shell(folder, environment);
    }

    private string Install()
    {
        // A global tool goes under DOTNET_CLI_HOME, and so does NuGet's folder. The link keeps the user's feeds in force.
        var nuget = Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".nuget");
        Directory.CreateDirectory(scratch["home"]);
        Directory.CreateSymbolicLink(scratch["home/.nuget"], Directory.CreateDirectory(nuget).FullName);

        var clone = scratch["the clone"];
        using (var shell = new Shell(clone, Variables()))
        {
            shell.Run("the clone", $"git clone --quiet {Shell.Quote(new Uri(Lab.Checkout).AbsoluteUri)} .");
            shell.Follow(Manual.Pages.SelectMany(Manual.BlocksOf).Where(block => block.NeedsCheckout));
        }

        Directory.Move(Path.Combine(clone, "out", "packages"), scratch["packages"]);
        Directory.Delete(clone, recursive: true);
        return scratch["packages"];
    }

    private Dictionary<string, string> Variables() => new()
    {
        ["PATH"] = string.Join(
            Path.PathSeparator,
            scratch["home/.dotnet/tools"],
            Path.GetDirectoryName(Subprocess.Self[0]),
            Environment.GetEnvironmentVariable("PATH")),
        ["DOTNET_CLI_HOME"] = scratch["home"],
        ["DOTNET_ADD_GLOBAL_TOOLS_TO_PATH"] = "false",
        ["DOTNET_GENERATE_ASPNET_CERTIFICATE"] = "false",
        ["KLBENCH_PLUGINS"] = "",
        ["COLUMNS"] = "80",

        // Build servers would outlive the test.
        ["MSBUILDDISABLENODEREUSE"] = "1",
        ["UseSharedCompilation"] = "false",
    };
}
