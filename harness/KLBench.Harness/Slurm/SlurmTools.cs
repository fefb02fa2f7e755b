namespace KLBench.Harness;

/// <summary>Calls Slurm's programs.</summary>
/// <param name="run">Runs a program with some arguments.</param>
internal sealed class SlurmTools(Func<string, string[], Subprocess> run)
{
    /// <summary>A user's SQUEUE_PARTITION and its like would hide live jobs.</summary>
    public static SlurmTools Installed { get; } = new((program, arguments) =>
        Subprocess.Run(program, arguments, name => name.StartsWith("SQUEUE_", StringComparison.Ordinal)));

    /// <exception cref="IOException">It failed.</exception>
    public string Call(string program, params string[] arguments) => run(program, arguments) switch
    {
        { ExitCode: 0 } call => call.Output,
        var call => throw new IOException($"{program} failed. {call.Error.ReplaceLineEndings(" ")}"),
    };

    /// <summary>For a question that a site may not answer. Empty if it does not.</summary>
    public string Ask(string program, params string[] arguments)
    {
        try
        {
            return Call(program, arguments);
        }
        catch (Exception error) when (error is IOException or InputException)
        {
            return "";
        }
    }
}
