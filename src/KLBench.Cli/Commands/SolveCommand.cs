using System.CommandLine;
using KLBench.Harness;
using KLBench.Hosting;

namespace KLBench.Cli;

internal sealed class SolveCommand : KLBenchCommand
{
    public const string DefaultSolver = "auto";

    private readonly InstanceArguments instance = new();
    private readonly Option<string> solver = new("--solver")
    {
        Description = "The solver, as name or name:key=value,key=value [default: auto]",
        HelpName = "SPEC",
    };

    private readonly Option<string> threads = new("--threads") { Description = "The most threads [default: 1]", HelpName = "N" };
    private readonly Option<string> timeLimit = new("--time-limit")
    {
        Description = "Such as 60s or 5m [default: none]",
        HelpName = "TIME",
    };
    private readonly Option<string> memoryLimit = new("--memory-limit")
    {
        Description = "Such as 4GB [default: half of the machine's memory]",
        HelpName = "SIZE",
    };

    private readonly Option<bool> plan = new("--plan") { Description = "Decode the trajectory of most probable actions" };
    private readonly Option<string> decode = new("--decode")
    {
        Description = "For --plan: resolve after each move, follow a single-solve, or find the cheapest [default: resolve]",
        HelpName = "RULE",
    };

    private readonly Option<string> rollouts = new("--rollouts")
    {
        Description = "Measure the policy cost over K rollouts",
        HelpName = "K",
    };
    private readonly Option<string> steps = new("--steps")
    {
        Description = "Without a fixed horizon: the most moves of a plan or rollout",
        HelpName = "N",
    };
    private readonly Option<string> reference = new("--reference")
    {
        Description = "An exact solver to score against",
        HelpName = "SPEC",
    };
    private readonly AnswerOutputs answerFiles = new();
    private readonly Strictness strictness = new();
    private readonly Option<bool> warmup = new("--warmup") { Description = "Keep JIT compilation out of the times" };
    private readonly Option<bool> json = new("--json") { Description = "Print one JSON object" };

    public SolveCommand(Terminal terminal)
        : base("solve", "Solve one instance with one solver", terminal)
    {
        Options.Add(solver);
        instance.AddTo(this);
        Array.ForEach<Option>(
            [plan, decode, rollouts, steps, reference, threads, timeLimit, memoryLimit, warmup, json], Options.Add);
        Options.Add(strictness.Option);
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
            PluginPrinter.Print(Terminal, plugin, host);
        }
    }

    public override string? FindMistake(ParseResult parsed) => FindMisplaced(parsed);

    /// <summary>The worker loads the plugins, so it is the one that checks the problem's and the solver's settings.</summary>
    protected override int Execute(ParseResult parsed)
    {
        RunSpec run = ReadRun(parsed);
        answerFiles.Prepare(parsed, run.Instance);
        using var interruption = new Interruption();
        using var runner = new IsolatedRunner(new WorkerPaths(Environment.CurrentDirectory, PluginFolders(parsed)))
        {
            Progress = new SolveProgress(Terminal).Show,
        };
        Claim? computed = null;
        List<string> warnings = [];
        if (parsed.GetValue(reference) is { } exact)
        {
            RunSpec referenceRun = run with
            {
                Solver = exact,
                Steering = new Steering(),
                PolicyFiles = null,
                Illustrates = false,
                NeedsExact = true,
            };
            RunResult answer = runner.Run(referenceRun, interruption.Token);
            computed = Claim.Of(exact, answer);
            runner.Dispose();
            if (!answer.HasExactAnswer)
            {
                warnings.Add($"{exact} gave no reference. {answer.Message}");
            }
        }

        bool asJson = parsed.GetValue(json);
        Rehearsal.Start(asJson);
        RunResult result = runner.Run(run, interruption.Token);
        result = result with { Warnings = [.. warnings, .. result.Warnings, .. answerFiles.Warnings(parsed, result)] };
        Terminal.Warn(result.Warnings);
        var errors = Errors.Measure(result, Truth.From([computed, result.Published], Claim.Of(run.Solver, result)));
        var scored = new SingleRun(run) { Result = result, Errors = errors };
        string? advice = Advise(parsed, run, result);
        if (asJson)
        {
            Terminal.Warn(errors.Conflict is null ? [] : [$"there is a conflict: {errors.Conflict}."]);
            JsonPrinter.Print(Terminal, ResultJson.Create(scored));
            if (advice is not null)
            {
                Terminal.Tell(advice);
            }
        }
        else
        {
            new ResultPrinter(Terminal, scored).Print(advice);
        }

        answerFiles.Write(parsed, result);
        return strictness.ExitCodeFor(parsed, errors.Conflict is not null, result.IsAnswer ? ExitCode.Success : ExitCode.Failure);
    }

    private string? Advise(ParseResult parsed, RunSpec run, RunResult result)
    {
        if (result.Status is not (SolveStatus.OutOfMemory or SolveStatus.Timeout or SolveStatus.Unsupported))
        {
            return null;
        }

        using var host = new PluginHost(PluginFolders(parsed));
        return new Advisor(host).After(result, result.Problem ?? "", run.Solver.Split(':')[0].Trim(), optionPrefix: "--");
    }

    private RunSpec ReadRun(ParseResult parsed)
    {
        var limits = new Limits
        {
            Seconds = parsed.GetValue(timeLimit) is { } time ? Limits.ParseTime(time) : null,
            MemoryBytes = parsed.GetValue(memoryLimit) is { } memory ? Limits.ParseMemory(memory) : null,
            Threads = Counts.Parse("threads", parsed.GetValue(threads) ?? "1", minimum: 1),
        };
        return new RunSpec(instance.Read(parsed, PluginFolders(parsed)), parsed.GetValue(solver) ?? DefaultSolver, limits)
        {
            PolicyFiles = answerFiles.PolicyFiles(parsed),
            Illustrates = answerFiles.WantsPictures(parsed),
            DrawingWidth = parsed.GetValue(json) ? null : Terminal.Width - ResultPrinter.BlockIndent,
            Warmup = parsed.GetValue(warmup),
            Steering = new Steering(
                parsed.GetValue(plan) || parsed.GetValue(decode) is not null,
                parsed.GetValue(decode) is { } rule ? Names.Parse<Decoding>("decode", rule) : Decoding.Resolve,
                parsed.GetValue(rollouts) is { } count ? Counts.Parse("rollouts", count, minimum: 1) : 0)
            {
                Steps = parsed.GetValue(steps) is { } most ? Counts.Parse("steps", most, minimum: 1) : null,
            },
        };
    }
}
