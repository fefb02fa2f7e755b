using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Gibbs;

/// <summary>
/// Tests a converged answer for a mode that no chain saw. Around each state that an optimiser finds it fits a product
/// distribution q, whose mean-field bound L is certain. Summing variables out cannot raise a divergence, so for any factor f
/// <code>
/// log Z − L = KL(q ‖ p) ≥ KL(q_f ‖ p_f)        L = ⟨log ψ⟩_q + H(q)
/// </code>
/// An answer that breaks this has too low a log Z, or gives too little probability to where q lies.
/// </summary>
internal sealed class ModeCheck(Core core)
{
    private const int Sweeps = 8;

    // In standard errors: how far the truth may lie above an estimate.
    private const double Slack = 5;

    private readonly PrunedGraph graph = core.Graph;

    /// <summary>The answer, made not-converged if it fails. Its log Z is then raised to the bound, if it lay below.</summary>
    public FactorGraphSolution Review(FactorGraphSolution answer, SolverContext context)
    {
        if (answer is not { Status: SolveStatus.Converged, LogZ: { } logZ, LogZStandardError: { } error } || core.IsFlat)
        {
            return answer;
        }

        Ragged<double> visits = ByCell(answer.FactorMarginals!);
        Ragged<double> errors = ByCell(answer.FactorMarginalStandardErrors!);
        (double Bound, double Needed) Fit(int[] mode)
        {
            Ragged<double> q = FitAround(mode, context.Cancellation);
            double own = LowerBound(q);
            double divergence = core.Trees.Core.Max(factor => LeastDivergence(q, factor, visits[factor], errors[factor]));
            return (own, own + Math.Max(0, divergence));
        }

        (double Bound, double Needed)[] fits;
        try
        {
            int[][] modes = [.. new ModeSearch(core, context).Find(visits).DistinctBy(mode => string.Join(',', mode))];
            fits = Threads.Map(context, modes.Length, mode => Fit(modes[mode]));
        }
        catch (OperationCanceledException)
        {
            return answer with { Status = SolveStatus.Timeout };
        }

        if (fits.All(fit => fit.Needed <= logZ + (Slack * error)))
        {
            return answer;
        }

        double bound = fits.Max(fit => fit.Bound);
        return answer with
        {
            Status = SolveStatus.NotConverged,
            Message = FormattableString.Invariant(
                $"The chains missed a mode: they give log Z = {logZ:g6}, and the mode shows it to be at least {bound:g6}.")
                + (bound > logZ ? "" : " They seldom or never went there."),
            LogZ = Math.Max(logZ, bound),
        };
    }

    /// <summary>Mean-field updates from one valid state. No state joins q unless all that q then covers are valid.</summary>
    public Ragged<double> FitAround(int[] mode, CancellationToken cancellation)
    {
        Ragged<double> q = graph.Unary.Like<double>();
        Array.ForEach(core.Trees.CoreVariables, variable => q[variable][mode[variable]] = 1);
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (int variable in core.Trees.CoreVariables)
            {
                var logs = new double[graph.Size(variable)];
                foreach (int factor in core.FactorsOf(variable))
                {
                    AddMeanLogWeights(q, factor, variable, logs);
                }

                WeightSpan.ToProbabilities<Wide>(Array.ConvertAll(logs, Wide.Exp), q[variable]);
            }
        }

        return q;
    }

    /// <summary>L, for the whole graph.</summary>
    public double LowerBound(Ragged<double> q)
    {
        double bound = core.LogScale - q.Values.Sum(share => share > 0 ? share * Math.Log(share) : 0);
        foreach (int factor in core.Trees.Core)
        {
            for (int entry = 0; entry < core.LogWeights[factor].Length; entry++)
            {
                bound += ShareOf(q, factor, entry) * core.LogWeights[factor][entry];
            }
        }

        return bound;
    }

    /// <summary>Adds ⟨log ψ_f⟩ given each state of a variable. It is minus infinity if q can meet a zero.</summary>
    private void AddMeanLogWeights(Ragged<double> q, int factor, int variable, double[] logs)
    {
        ReadOnlySpan<int> scope = graph.Scopes[factor];
        ReadOnlySpan<double> logWeights = core.LogWeights[factor];
        int own = scope.IndexOf(variable);
        var covered = new int[logs.Length];
        for (int entry = 0; entry < logWeights.Length; entry++)
        {
            ReadOnlySpan<int> states = graph.States[factor].Slice(entry * scope.Length, scope.Length);
            double product = 1;
            bool isCovered = true;
            for (int position = 0; isCovered && position < scope.Length; position++)
            {
                double share = position == own ? 1 : q[scope[position]][states[position]];
                isCovered = share > 0;
                product *= share;
            }

            logs[states[own]] += product * logWeights[entry];
            covered[states[own]] += isCovered ? 1 : 0;
        }

        double combinations = 1;
        foreach (int other in scope)
        {
            combinations *= other == variable ? 1 : q[other].Length - q[other].Count(0);
        }

        for (int state = 0; state < logs.Length; state++)
        {
            if (covered[state] != combinations)
            {
                logs[state] = double.NegativeInfinity;
            }
        }
    }

    /// <summary>KL(q_f ‖ p_f), with every probability as high as its standard error allows.</summary>
    private double LeastDivergence(Ragged<double> q, int factor, ReadOnlySpan<double> visits, ReadOnlySpan<double> errors)
    {
        double divergence = 0;
        for (int entry = 0; entry < visits.Length; entry++)
        {
            double share = ShareOf(q, factor, entry);
            divergence += share > 0 ? share * (Math.Log(share) - Math.Log(visits[entry] + (Slack * errors[entry]))) : 0;
        }

        return divergence;
    }

    private double ShareOf(Ragged<double> q, int factor, int entry)
    {
        ReadOnlySpan<int> scope = graph.Scopes[factor];
        double product = 1;
        for (int position = 0; position < scope.Length; position++)
        {
            product *= q[scope[position]][graph.States[factor][(entry * scope.Length) + position]];
        }

        return product;
    }

    /// <summary>The figures for the core's cells, from those for the original factors' entries.</summary>
    private Ragged<double> ByCell(IReadOnlyList<double[]> figures)
    {
        Ragged<double> cells = core.LogWeights.Like<double>();
        foreach (int factor in core.Trees.Core)
        {
            for (int entry = 0; entry < cells[factor].Length; entry++)
            {
                cells[factor][entry] = figures[graph.OriginalFactor(factor)][graph.OriginalEntries(factor)[entry]];
            }
        }

        return cells;
    }
}
