namespace KLBench.Harness;

/// <summary>This assembly as a program, so that one which uses it as a package has workers without the tool.</summary>
internal static class WorkerProgram
{
    private static int Main(string[] args) => WorkerLoop.Run(args[1..]);
}
