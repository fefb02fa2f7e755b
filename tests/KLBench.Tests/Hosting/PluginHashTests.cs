using System.Reflection.PortableExecutable;
using KLBench.Hosting;

namespace KLBench.Tests;

/// <summary>A plugin's hash follows from its source alone.</summary>
public sealed class PluginHashTests : Lab
{
    [Fact]
    public void No_built_in_plugin_holds_the_path_of_its_checkout()
    {
        var libraries = Directory.GetFiles(PluginHost.BuiltInFolder, "KLBench.*.dll", SearchOption.AllDirectories);

        Assert.NotEmpty(libraries);
        Assert.All(libraries, path =>
        {
            using var reader = new PEReader(File.OpenRead(path));
            var symbols = reader.ReadDebugDirectory().First(entry => entry.Type == DebugDirectoryEntryType.CodeView);
            Assert.StartsWith("/_/", reader.ReadCodeViewDebugDirectoryData(symbols).Path, StringComparison.Ordinal);
        });
    }

    [SkippableFact]
    public void A_new_plugin_keeps_its_hash_in_another_folder_and_after_a_commit()
    {
        Slow();
        string Build(string folder)
        {
            Call("dotnet", "build", folder, "-o", $"{folder}/bin/plugin", "--disable-build-servers");
            return ContentHash.OfFolder(Scratch[$"{folder}/bin/plugin"]);
        }

        Tool.Run("new solver mine --out", Scratch["one"]).AssertSucceeded();
        Tool.Run("new solver mine --out", Scratch["far/two"]).AssertSucceeded();
        Scratch.Write("far/two/notes.md", "A note.");
        Call("git", "init", "far");
        Call("git", "-C", "far", "remote", "add", "origin", "https://github.com/example/mine");
        Call("git", "-C", "far", "add", ".");
        Call("git", "-C", "far", "-c", "user.name=A", "-c", "user.email=a@example.org", "commit", "-m", "Add a note");

        Assert.Equal(Build("one"), Build("far/two"));
    }
}
