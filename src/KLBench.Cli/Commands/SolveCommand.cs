using System.CommandLine;
using KLBench.Harness;
using KLBench.Hosting;

namespace KLBench.Cli;

internal sealed class SolveCommand : KLBenchCommand
{
    private readonly InstanceArguments instance = new();
    private readonly Option<string> solver = new("--solver")
    {
        Description = "The solver, as name or name:key=value,key=value",
        HelpName = "SPEC",
        Required = true,
    };

    private readonly Option<string> threads = new("--threads") { Description = "The most threads [default: 1]", HelpName = "N" };
    private readonly Option<string> timeLimit = new("--time-limit") { Description = "Such as 60s or 5m [default: none]", HelpName = "TIME" };
    private readonly Option<string> memoryLimit = new("--memory-limit")
    {
        Description = "Such as 4GB [default: half of the machine's memory]",
        HelpName = "SIZE",
    };

    private readonly Option<bool> plan = new("--plan") { Description = "Decode the trajectory of most probable actions" };
    private readonly Option<string> decode = new("--decode")
    {
        Description = "For --plan: resolve after each move, or follow a single-solve [default: resolve]",
        HelpName = "RULE",
    };

    private readonly Option<string> rollouts = new("--rollouts") { Description = "Measure the policy cost over K rollouts", HelpName = "K" };
    private readonly Option<string> reference = new("--reference") { Description = "An exact solver to score against", HelpName = "SPEC" };
    private readonly AnswerOutputs answerFiles = new();
    private readonly Option<bool> warmup = new("--warmup") { Description = "Keep JIT compilation out of the times" };
    private readonly Option<bool> json = new("--json") { Description = "Print one JSON object" };

    public SolveCommand(Terminal terminal)
        : base("solve", "Solve one instance with one solver", terminal)
    {
        Options.Add(solver);
        instance.AddTo(this);
        Array.ForEach<Option>([plan, decode, rollouts, reference, threads, timeLimit, memoryLimit, warmup, json], Options.Add);
        answerFiles.AddTo(this);
    }

    protected override string[] Examples =>
    [
        "blocks-world initial=4,0,0,0 goal=0,0,4,0 T=8 --solver exact --plan",
        "stag-hunt M=10 N=400 lambda=0.1 --solver bp:damping=0.5 --seed 3",
        "model.uai --solver jt --write-mar answer.MAR",
    ];

    /// <summary>Adds the parameters of any problem or solver that the command line names.</summary>
    public override void PrintFurtherHelp(ParseResult parsed)
    {
        base.PrintFurtherHelp(parsed);
        using PluginHost host = LoadPlugins(parsed);
        HashSet<string> words = [.. parsed.Tokens.Select(token => token.Value.Split(':')[0])];
        IPlugin[] plugins = [.. host.Problems, .. host.Solvers];
        foreach (IPlugin plugin in plugins.Where(plugin => words.Contains(plugin.Name)))
        {
            Terminal.Out.WriteLine();
            PluginPrinter.Print(Terminal, plugin);
        }
    }

    protected override int Execute(ParseResult parsed, PluginHost host)
    {
        var limits = new Limits
        {
            Seconds = parsed.GetValue(timeLimit) is { } time ? Limits.ParseTime(time) : null,
            MemoryBytes = parsed.GetValue(memoryLimit) is { } memory ? Limits.ParseMemory(memory) : null,
            Threads = Counts.Parse("threads", parsed.GetValue(threads) ?? "1", minimum: 1),
        };
        InstanceSpec spec = instance.Read(parsed, host);
        var run = new RunSpec(spec, host.GetSolver(parsed.GetRequiredValue(solver)).Spec, limits)
        {
            Warmup = parsed.GetValue(warmup),
            Steering = new Steering(
                parsed.GetValue(plan) || parsed.GetValue(decode) is not null,
                parsed.GetValue(decode) is { } rule ? Names.Parse<Decoding>("decode", rule) : Decoding.Resolve,
                parsed.GetValue(rollouts) is { } count ? Counts.Parse("rollouts", count, minimum: 1) : 0),
        };
        RunSpec? referenceRun = parsed.GetValue(reference) is { } exact ? ReferenceRun(run, host.GetSolver(exact)) : null;
        answerFiles.Prepare(parsed, spec);
        RunResult result = new Runner(host, run).Run();
        Terminal.Warn(result.Warnings);
        Truth? computed = referenceRun is null ? null : Compute(referenceRun, host);
        var scored = ScoredRun.Of(run, result, Truth.Choose(computed, result.Published));
        if (parsed.GetValue(json))
        {
            JsonPrinter.Print(Terminal, ResultJson.Create(scored));
        }
        else
        {
            new ResultPrinter(Terminal.Out, scored).Print();
        }

        answerFiles.Write(parsed, result, Terminal);
        return result.IsAnswer ? ExitCode.Success : ExitCode.Failure;
    }

    private static RunSpec ReferenceRun(RunSpec run, ConfiguredSolver exact) => exact.Solver.IsExact
        ? new RunSpec(run.Instance, exact.Spec, run.Limits) { Warmup = false }
        : throw new InputException($"--reference needs an exact solver, and {exact.Solver.Name} is not one.");

    private Truth? Compute(RunSpec reference, PluginHost host)
    {
        RunResult result = new Runner(host, reference).Run();
        Terminal.Warn(result.ExactLogZ is null ? [$"{reference.Solver} gave no reference. {result.Message}"] : []);
        return Truth.From(reference, result);
    }
}
