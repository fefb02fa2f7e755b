using System.ComponentModel;
using System.Diagnostics;
using System.Reflection;
using System.Runtime.InteropServices;

namespace KLBench.Harness;

/// <summary>A finished call of another program, made without a shell.</summary>
internal sealed record Subprocess(int ExitCode, string Output, string Error)
{
    private static readonly string ToolPath = Path.Combine(AppContext.BaseDirectory, "klbench.dll");

    /// <summary>The number that its process had.</summary>
    public int Id { get; init; }

    /// <summary>The words that start klbench itself, however it was installed.</summary>
    public static string[] Self => File.Exists(Dotnet) ? [Dotnet, ToolPath] : [Environment.ProcessPath ?? "klbench"];

    /// <summary>
    /// The words that start a worker. In a user's program it is this assembly, with that program's dependencies.
    /// </summary>
    public static string[] Worker
    {
        get
        {
            if (File.Exists(ToolPath))
            {
                return Self;
            }

            string program = Path.Combine(AppContext.BaseDirectory, Assembly.GetEntryAssembly()?.GetName().Name ?? "");
            string[] files = ["--runtimeconfig", $"{program}.runtimeconfig.json", "--depsfile", $"{program}.deps.json"];
            return [Dotnet, "exec", .. files, typeof(Subprocess).Assembly.Location];
        }
    }

    private static string Dotnet => Path.GetFullPath(Path.Combine(
        RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", "..", OperatingSystem.IsWindows() ? "dotnet.exe" : "dotnet"));

    /// <exception cref="InputException">The program is not installed.</exception>
    public static Subprocess Run(string program, params IEnumerable<string> arguments) => Run(program, arguments, _ => false);

    /// <param name="program">The program.</param>
    /// <param name="arguments">Its arguments.</param>
    /// <param name="isHidden">Whether a variable of the environment is kept from it.</param>
    public static Subprocess Run(string program, IEnumerable<string> arguments, Func<string, bool> isHidden)
    {
        try
        {
            var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
            Array.ForEach([.. start.Environment.Keys.Where(isHidden)], name => start.Environment.Remove(name));
            using Process process = Process.Start(start) ?? throw new Win32Exception();
            Task<string> error = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return new Subprocess(process.ExitCode, output, error.Result.Trim()) { Id = process.Id };
        }
        catch (Win32Exception error)
        {
            throw new InputException(
                $"The program '{program}' is needed for this, and could not be started. Is it installed and on PATH?", error);
        }
    }
}
