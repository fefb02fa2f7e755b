using System.Diagnostics;

namespace KLBench.Tests;

/// <summary>A test that runs experiments in a folder of its own, with the misbehaving plugin at hand.</summary>
public abstract class Lab : IDisposable
{
    private protected Scratch Scratch { get; } = new();

    private protected string Plugins { get; set; } = Tool.Fixture("Rogue");

    public void Dispose()
    {
        Scratch.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>The root of the repository.</summary>
    internal static string Checkout { get; } = FindCheckout(AppContext.BaseDirectory);

    internal static void Slow() =>
        Skip.If(Environment.GetEnvironmentVariable("KLBENCH_SLOW") is null, "KLBENCH_SLOW is not set.");

    private protected string[] Arguments(string experiment, string folder = "out") =>
        ["run", Scratch.Write($"{folder}.toml", experiment), "--out", Scratch[folder], "--plugins", Plugins];

    private protected Tool Run(string experiment, string folder = "out", params string[] more) =>
        Tool.Run("run", [.. Arguments(experiment, folder)[1..], .. more]);

    private protected List<Dictionary<string, string>> Rows(string folder = "out") => Tool.ReadCsv(Scratch[$"{folder}/runs.csv"]);

    /// <summary>The rows without what differs from one run of the same thing to the next.</summary>
    private protected string[] Answers(string folder) =>
    [
        .. Rows(folder).Select(row => string.Join('|', row.Where(cell => !cell.Key.EndsWith("Seconds", StringComparison.Ordinal)
            && !cell.Key.EndsWith("Bytes", StringComparison.Ordinal)))),
    ];

    private protected string[] Records(string folder = "out") => Directory.Exists(Scratch[$"{folder}/records"])
        ? [.. Directory.GetFiles(Scratch[$"{folder}/records"], "*.json", SearchOption.AllDirectories)
            .Order(StringComparer.Ordinal)]
        : [];

    /// <summary>Runs a program in the folder, and returns its output. It must succeed.</summary>
    private protected string Call(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = Scratch.Folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var process = Process.Start(start);
        var error = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, $"{string.Join(' ', arguments)}\n{output}\n{error.Result}");
        return output;
    }

    private static string FindCheckout(string folder) =>
        File.Exists(Path.Combine(folder, "KLBench.sln")) ? folder : FindCheckout(Path.GetDirectoryName(folder));
}
