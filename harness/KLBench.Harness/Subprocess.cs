using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;

namespace KLBench.Harness;

/// <summary>A finished call of another program, made without a shell.</summary>
internal sealed record Subprocess(int ExitCode, string Output, string Error)
{
    /// <summary>The words that start klbench itself, however it was installed.</summary>
    public static string[] Self
    {
        get
        {
            string runtime = RuntimeEnvironment.GetRuntimeDirectory();
            string dotnet =
                Path.GetFullPath(Path.Combine(runtime, "..", "..", "..", OperatingSystem.IsWindows() ? "dotnet.exe" : "dotnet"));
            return File.Exists(dotnet)
                ? [dotnet, Path.Combine(AppContext.BaseDirectory, "klbench.dll")]
                : [Environment.ProcessPath ?? "klbench"];
        }
    }

    /// <exception cref="InputException">The program is not installed.</exception>
    public static Subprocess Run(string program, params IEnumerable<string> arguments)
    {
        try
        {
            var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
            using Process process = Process.Start(start) ?? throw new Win32Exception();
            Task<string> error = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return new Subprocess(process.ExitCode, output, error.Result.Trim());
        }
        catch (Win32Exception error)
        {
            throw new InputException(
                $"The program '{program}' is needed for this, and could not be started. Is it installed and on PATH?", error);
        }
    }
}
