using KLBench.Inference;
using static System.FormattableString;

namespace KLBench.Solvers.Exact;

/// <summary>One solve of an open chain: it lists the states, solves their equations, and words the answer.</summary>
internal sealed class OpenSolve(OpenChain chain, Thresholds thresholds, SolverContext context)
{
    private const string Unsettled = "The policy and the cost to go are left out: "
        + "distant regions are so nearly equally cheap that the balance between them could not be settled.";

    public ChainSolution Run()
    {
        if (!JointStates.Fit(chain) || new JointStates(chain).CountMoves([.. chain.Start]) > thresholds.ProbedStates)
        {
            return Refuse();
        }

        // The average cost is defined on the states that the start can reach, and no others.
        bool wantsAll = context.Wanted.HasFlag(Answers.FullPolicy) && chain.Horizon != OpenHorizon.Average;
        ChainSolution? whole = wantsAll ? Solve(withAll: true) : null;
        if (whole is not (null or { Status: SolveStatus.NotConverged }))
        {
            return whole;
        }

        ChainSolution reached = Solve(withAll: false);
        return whole is not null && reached.IsExact
            ? reached with { Message = $"The states that the start cannot reach are left out. Among them: {whole.Message}" }
            : reached;
    }

    private ChainSolution Solve(bool withAll)
    {
        var table = new StateTable(new JointStates(chain));
        if (!Explore(table, withAll))
        {
            return Refuse();
        }

        var equations = new Equations(table, thresholds, context);
        OpenAnswer answer = new Horizons(equations, context.Wanted.HasFlag(Answers.MostProbable)).Solve();
        var diagnostics = new Dictionary<string, double>
        {
            ["states"] = JointStates.CountOf(chain),
            ["storedStates"] = table.Count,
            ["factorEntries"] = equations.FactorEntries,
        };
        if (answer.Failure is not null || double.IsNaN(answer.Cost) || !double.IsFinite(answer.Residual))
        {
            string message = answer.Failure ?? "The iteration broke down.";
            return new ChainSolution { Status = SolveStatus.NotConverged, Message = message, Diagnostics = diagnostics };
        }

        diagnostics["residual"] = answer.Residual;
        if (answer.Error is { } error)
        {
            diagnostics["errorBound"] = error;
        }

        return Conclude(table, answer) with { Diagnostics = diagnostics, Iterations = answer.Iterations };
    }

    /// <summary>False if the states do not fit. Where all of them would not, those within reach get a short search.</summary>
    private bool Explore(StateTable table, bool withAll)
    {
        double moves = chain.Agents.Aggregate(1.0, (count, agent) => count * agent.MoveCount);
        bool isDoubtful = chain.Agents.Count > 1 && Equations.BytesPerArc * moves > context.MemoryBudgetBytes;
        bool Fits() => table.Bytes + (Equations.BytesPerArc * table.ArcCount) + (Equations.BytesPerState * table.Count)
            <= context.MemoryBudgetBytes && table.ArcCount < (isDoubtful ? 10.0 * thresholds.ProbedStates : Array.MaxLength / 2);
        for (long key = 0; withAll && key < table.States.Count && Fits(); key++)
        {
            table.Add(key);
        }

        for (int state = 0; state < table.Count && Fits(); state++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            table.Expand(state);
        }

        return Fits();
    }

    private ChainSolution Refuse()
    {
        string work = $"The moves of {MemoryText.FormatCount(JointStates.CountOf(chain))} joint states";
        string advice = chain.Agents.Count > 1 ? " With a whole number as the horizon, a sampler can take many agents." : "";
        string message = MemoryText.Explain(work, "more", context) + advice;
        return new ChainSolution { Status = SolveStatus.OutOfMemory, Message = message };
    }

    private ChainSolution Conclude(StateTable table, OpenAnswer answer)
    {
        if (double.IsPositiveInfinity(answer.Cost))
        {
            string message = chain.Horizon == OpenHorizon.FirstExit
                ? "No path from the start reaches a goal."
                : "Every path from the start comes to a dead end.";
            return new ChainSolution { Status = SolveStatus.Infeasible, Message = message, IsExact = true };
        }

        int[] StateOf(int number)
        {
            var state = new int[table.States.Length];
            table.States.Decode(table.Key(number), state);
            return state;
        }

        return new ChainSolution
        {
            Status = answer.IsExact ? SolveStatus.Converged : SolveStatus.NotConverged,
            Message = !answer.IsExact ? Invariant($"A residual of {answer.Residual:g2} leaves more error than rounding.")
                : answer.HasSettledCosts ? null : Unsettled,
            IsExact = answer.IsExact,
            LogZ = 0 - answer.Cost,
            LogZLower = answer.IsExact ? null : -answer.Cost - answer.Error,
            LogZUpper = answer.IsExact ? null : -answer.Cost + answer.Error,
            MostProbable = answer.Cheapest?.Select(StateOf).ToArray(),
            Policy = answer.Costs is not { } costs ? null
                : new ValuePolicy(chain, key => table.Find(key) is int state and >= 0 ? costs[state] : double.NaN)
                {
                    IsArbitrary = key =>
                        !answer.HasSettledCosts || (table.Find(key) is int state and >= 0 && answer.IsArbitrary(state)),
                },
        };
    }
}
