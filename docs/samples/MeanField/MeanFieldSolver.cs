using KLBench;
using KLBench.Numerics;

namespace Plugins;

/// <summary>Naive mean field: q_i(x_i) ∝ φ_i(x_i) exp Σ_f E_q[log ψ_f | x_i]. Its log Z is a lower bound.</summary>
public sealed class MeanFieldSolver : IFactorGraphSolver
{
    private static readonly IntegerParameter MaxIterations = new("max-iterations", "The most sweeps") { Default = 1000, Minimum = 1 };

    public string Name => "mean-field";

    public string Summary => "Naive mean field, one variable at a time";

    public IReadOnlyList<Parameter> Parameters => [MaxIterations];

    public Answers Answers => Answers.LogZ | Answers.Marginals;

    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context)
    {
        if (PrunedGraph.Create(graph, context.Cancellation) is not { } model)
        {
            return PrunedGraph.Infeasible;
        }

        if (Enumerable.Range(0, model.FactorCount).Any(model.HasZeros))
        {
            return new() { Status = SolveStatus.Unsupported, Message = "Mean field needs factors without zeros." };
        }

        int[] variables = [.. Enumerable.Range(0, model.VariableCount)];
        Ragged<double> q = model.Unary.Like<double>();
        Array.ForEach(variables, variable => q[variable].Fill(1.0 / model.Size(variable)));
        int iteration = 0;
        double change = 1;
        while (change > 1e-6 && iteration < settings.Get(MaxIterations))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            change = variables.Select(variable => Update(model, q, variable)).DefaultIfEmpty().Max();
            iteration++;
            context.Trace?.Invoke(new TracePoint(iteration, change));
        }

        return new()
        {
            Status = change > 1e-6 ? SolveStatus.NotConverged : SolveStatus.Converged,
            Iterations = iteration,
            LogZ = Bound(model, q),
            Marginals = model.RestoreMarginals(q),
        };
    }

    /// <summary>Updates one variable's belief, and returns its largest change.</summary>
    private static double Update(PrunedGraph model, Ragged<double> q, int variable)
    {
        double[] old = q[variable].ToArray();
        double[] logs = model.Unary[variable].ToArray();
        for (int state = 0; state < logs.Length; state++)
        {
            // Setting the belief to one state turns an expectation into a conditional one.
            q[variable].Clear();
            q[variable][state] = 1;
            foreach (int edge in model.Edges[variable])
            {
                logs[state] += ExpectedLog(model, q, model.FactorOfEdge[edge]);
            }
        }

        double largest = logs.Max();
        double sum = logs.Sum(log => Math.Exp(log - largest));
        double[] updated = [.. logs.Select(log => Math.Exp(log - largest) / sum)];
        updated.CopyTo(q[variable]);
        return old.Zip(updated, (before, after) => Math.Abs(after - before)).Max();
    }

    /// <summary>E_q[log ψ_f].</summary>
    private static double ExpectedLog(PrunedGraph model, Ragged<double> q, int factor)
    {
        Span<int> scope = model.Scopes[factor];
        double sum = 0;
        for (int entry = 0; entry < model.LogWeights[factor].Length; entry++)
        {
            double term = model.LogWeights[factor][entry];
            for (int position = 0; position < scope.Length; position++)
            {
                term *= q[scope[position]][model.States[factor][(entry * scope.Length) + position]];
            }

            sum += term;
        }

        return sum;
    }

    /// <summary>E_q[log ψ] + H(q).</summary>
    private static double Bound(PrunedGraph model, Ragged<double> q) => model.LogConstant
        + Enumerable.Range(0, model.FactorCount).Sum(factor => ExpectedLog(model, q, factor))
        + q.Values.Zip(model.Unary.Values, (belief, log) => belief > 0 ? belief * (log - Math.Log(belief)) : 0).Sum();
}
