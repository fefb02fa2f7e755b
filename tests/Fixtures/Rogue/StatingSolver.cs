using KLBench;

namespace Rogue;

/// <summary>States the answer that it is told to, and may fail in the solves of a plan.</summary>
public sealed class StatingSolver : IFactorGraphSolver
{
    private static readonly RealParameter LogZ = new("log-z", "The log Z that it states; without one it says that Z = 0");
    private static readonly FlagParameter Exact = new("exact", "Whether it calls that exact");
    private static readonly FlagParameter Uniform = new("uniform", "Whether it states uniform marginals");
    private static readonly ChoiceParameter<Later> Then = new("then", "What it does in the solves after the first");
    private static readonly RealParameter Lower = new("lower", "The lower bound that it states");
    private static readonly RealParameter Upper = new("upper", "The upper bound that its trace states");
    private static readonly FlagParameter Overruns = new("overruns", "Whether it goes on until it is stopped");

    private enum Later
    {
        Answer,
        Wait,
        Hang,
        Throw,
        Exit,
    }

    public string Name => "stating";

    public string Summary => "States what it is told to";

    public IReadOnlyList<Parameter> Parameters => [LogZ, Exact, Uniform, Then, Lower, Upper, Overruns];

    public Answers Answers => Answers.LogZ | Answers.Marginals;

    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context)
    {
        Action act = (context.WarmStart is null ? Later.Answer : settings.Get(Then)) switch
        {
            Later.Wait => () => context.Cancellation.WaitHandle.WaitOne(),
            Later.Hang => () => Thread.Sleep(Timeout.Infinite),
            Later.Throw => () => throw new InvalidOperationException("Not again."),
            Later.Exit => () => Environment.Exit(0),
            _ => GC.Collect,
        };
        act();
        double? Stated(RealParameter parameter) => settings.Has(parameter) ? settings.Get(parameter) : null;
        context.Trace?.Invoke(new TracePoint(1, 0) { LogZ = Stated(LogZ), LogZUpper = Stated(Upper) });
        if (settings.Get(Overruns))
        {
            context.Cancellation.WaitHandle.WaitOne();
            context.Cancellation.ThrowIfCancellationRequested();
        }

        return new FactorGraphSolution
        {
            LogZLower = Stated(Lower),
            Diagnostics = new Dictionary<string, double>
            {
                ["secondsLeft"] = context.TimeLeft()?.TotalSeconds ?? -1,
                ["bytesLeft"] = context.MemoryBudgetBytes,
            },
            Status = settings.Has(LogZ) ? SolveStatus.Converged : SolveStatus.Infeasible,
            IsExact = settings.Get(Exact),
            LogZ = Stated(LogZ),
            Marginals =
                settings.Get(Uniform) ? [.. graph.Sizes.Select(size => Enumerable.Repeat(1.0 / size, size).ToArray())] : null,
        };
    }
}
