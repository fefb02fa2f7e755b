using System.CommandLine;
using KLBench.Harness;

namespace KLBench.Cli;

/// <summary>What a Slurm job script calls.</summary>
internal sealed class TaskCommand : Command
{
    public TaskCommand(Terminal terminal)
        : base(SlurmTask.Command)
    {
        var file = new Argument<string>("FILE");
        Hidden = true;
        Arguments.Add(file);
        SetAction(parsed =>
        {
            using var interruption = new Interruption();
            SlurmTask.Run(parsed.GetRequiredValue(file), terminal.Error.WriteLine, interruption.Token);
            interruption.Token.ThrowIfCancellationRequested();
        });
    }
}
