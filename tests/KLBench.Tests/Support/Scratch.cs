namespace KLBench.Tests;

/// <summary>A temporary folder, with a space in its name.</summary>
internal sealed class Scratch : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("klbench test ").FullName;

    public string this[string name] => Path.Combine(Folder, name);

    public string Write(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name]));
        File.WriteAllText(this[name], text);
        return this[name];
    }

    /// <summary>Copies a folder's files, and returns the copy's path.</summary>
    public string Copy(string source, string name)
    {
        Directory.CreateDirectory(this[name]);
        Array.ForEach(Directory.GetFiles(source), file => File.Copy(file, Path.Combine(this[name], Path.GetFileName(file))));
        return this[name];
    }

    public void Dispose()
    {
        try
        {
            Directory.Delete(Folder, recursive: true);
        }
        catch (UnauthorizedAccessException)
        {
            // Windows keeps a loaded plugin locked until the process ends.
        }
    }
}
