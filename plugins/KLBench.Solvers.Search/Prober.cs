using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Search;

/// <summary>
/// Estimates Z by random paths down the search tree (Knuth, 1975). In a large component a probe follows one of the branches that
/// have a solution, and doubles its count if both have. Small components are counted exactly.
/// </summary>
internal sealed class Prober(Counter counter, SatSolver solver, SeededRandom random)
{
    // A probe should take this share of the work of all before it, so that later ones count more of the tree.
    private const double WorkShare = 0.03;
    private const double SizeStep = 1.06;

    private readonly List<int> decisions = [];
    private double exactSize = 20;
    private double logWeight;

    public LogMean Mean { get; } = new();

    /// <summary>The most that any one probe has counted.</summary>
    public double LogLower { get; private set; } = double.NegativeInfinity;

    public long Work => counter.Work + solver.Work;

    /// <param name="tick">Is called often, and may throw.</param>
    public void Probe(Action tick)
    {
        long before = Work;
        counter.Tick = tick;
        counter.Sample = (size, bit) => size > exactSize ? Choose(bit, tick) : null;
        decisions.Clear();
        logWeight = 0;
        double logCount = counter.Run().Count.Log();
        LogLower = Math.Max(LogLower, logCount);
        Mean.Add(logCount + logWeight, weight: Mean.Count + 1);
        bool wasQuick = Work - before < Math.Max(WorkShare * before, 2e6);
        exactSize *= wasQuick ? SizeStep : 1 / Math.Sqrt(SizeStep);
    }

    /// <summary>The solver's last solution agrees with the decisions so far, so only one branch is in doubt.</summary>
    private int Choose(int bit, Action tick)
    {
        bool Stop()
        {
            tick();
            return false;
        }

        int known = solver.Holds(2 * bit) ? 2 * bit : (2 * bit) + 1;
        bool[] solution = [.. solver.Bits];
        bool hasBoth = solver.Solve([.. decisions, known ^ 1], Stop) == true;
        logWeight += hasBoth ? Math.Log(2) : 0;
        if (!hasBoth || random.Next(2) == 0)
        {
            solution.CopyTo(solver.Bits, 0);
        }

        decisions.Add(solver.Holds(known) ? known : known ^ 1);
        return decisions[^1];
    }
}
