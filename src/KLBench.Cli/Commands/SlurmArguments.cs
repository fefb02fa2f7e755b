using System.CommandLine;
using KLBench.Harness;

namespace KLBench.Cli;

/// <summary>The options of <c>run</c> that choose and steer the Slurm back end.</summary>
internal sealed class SlurmArguments
{
    private readonly Option<string> backend = new("--backend")
    {
        Description = "local or slurm [default: local]",
        HelpName = "NAME",
    };
    private readonly Option<string> partition = new("--partition") { Description = "Slurm: the partition", HelpName = "NAME" };
    private readonly Option<string> account = new("--account") { Description = "Slurm: the account", HelpName = "NAME" };
    private readonly Option<string[]> extra = new("--sbatch")
    {
        Description = "Slurm: one more option, as in --sbatch=--qos=long; may be repeated",
        HelpName = "OPTION",
    };

    private readonly Option<string> runsPerTask = new("--runs-per-task")
    {
        Description = "Slurm: the runs in each task of an array",
        HelpName = "N",
    };
    private readonly Option<bool> detach = new("--detach") { Description = "Slurm: submit and return; see --collect" };

    private enum Backend
    {
        Local,
        Slurm,
    }

    private Option[] SlurmOnly => [partition, account, extra, runsPerTask, detach];

    public void AddTo(Command command) => Array.ForEach([backend, .. SlurmOnly], command.Options.Add);

    public bool Detaches(ParseResult parsed) => parsed.GetValue(detach);

    /// <summary>Null for the local back end.</summary>
    public SlurmOptions? Read(ParseResult parsed)
    {
        if (Names.Parse<Backend>("back end", parsed.GetValue(backend) ?? "local") == Backend.Local)
        {
            return Array.Find(SlurmOnly, option => parsed.GetResult(option) is { Implicit: false }) is { } misplaced
                ? throw new InputException($"{misplaced.Name} goes with --backend slurm.")
                : null;
        }

        int? size = parsed.GetValue(runsPerTask) is { } text ? Counts.Parse("runs-per-task", text, minimum: 1) : null;
        return new SlurmOptions(parsed.GetValue(partition), parsed.GetValue(account), parsed.GetValue(extra) ?? [], size);
    }
}
