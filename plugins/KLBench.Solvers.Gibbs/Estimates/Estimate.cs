using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Gibbs;

/// <summary>The marginals, log Z and diagnostics from the chains' batches. Each state of each variable is a 0-1 series.</summary>
internal sealed class Estimate
{
    // Rarer states are seen too seldom for their own diagnostics to mean anything.
    private const double Rare = 0.01;
    private const double FrozenRHat = 1e6;

    private readonly Core core;
    private readonly Batch[] batches;
    private readonly int batchSweeps;
    private readonly Moments variables;
    private readonly Moments factors;

    /// <param name="core">The graph.</param>
    /// <param name="tallies">One for each chain.</param>
    /// <param name="batchCount">The batches to read from each: an even number.</param>
    /// <param name="batchSweeps">The sweeps in a batch.</param>
    /// <param name="context">Has the threads.</param>
    public Estimate(Core core, IEnumerable<Tally> tallies, int batchCount, int batchSweeps, SolverContext context)
    {
        this.core = core;
        this.batchSweeps = batchSweeps;
        batches = [.. tallies.SelectMany(tally => tally.Batches.Take(batchCount))];
        variables = new Moments(core.Graph.Unary.Values.Length);
        factors = new Moments(core.Graph.LogWeights.Values.Length);
        var halves = new Moments(variables.Means.Length);
        var within = new Moments(variables.Means.Length);
        foreach ((int index, BatchMarginals marginals) in Spread(context).Index())
        {
            within.Add(marginals.Variables.Values);
            variables.Add(marginals.Variables.Values);
            factors.Add(marginals.Factors.Values);
            if ((index + 1) % (batchCount / 2) == 0)
            {
                halves.Add(within.Means);
                within = new Moments(variables.Means.Length);
            }
        }

        Diagnose(halves, halfCount: 2.0 * batches.Length / batchCount);
    }

    /// <summary>The largest split R-hat.</summary>
    public double RHat { get; private set; } = 1;

    /// <summary>The smallest effective sample size.</summary>
    public double EffectiveSize { get; private set; }

    public Probabilities Variables => new(variables.Means, Errors(variables));

    public Probabilities Factors => new(factors.Means, Errors(factors));

    private double Draws => (double)batches.Length * batchSweeps;

    /// <summary>log Z(β = 1) − log Z(β = 0), with a jackknife standard error.</summary>
    public (double Value, double Error) LogRatio()
    {
        // Each batch is left out in turn, and last none.
        var ratios = new double[batches.Length + 1];
        for (int gap = 0; gap < batches[0].Ups.Length; gap++)
        {
            Wide[] ups = SumsWithoutEach([.. batches.Select(batch => batch.Ups[gap]), default]);
            Wide[] downs = SumsWithoutEach([.. batches.Select(batch => batch.Downs[gap]), default]);
            for (int omitted = 0; omitted < ratios.Length; omitted++)
            {
                ratios[omitted] += (ups[omitted] / downs[omitted]).Log();
            }
        }

        var spread = new Moments(1);
        Array.ForEach(ratios[..^1], ratio => spread.Add([ratio]));
        return (ratios[^1], (batches.Length - 1) * Math.Sqrt(spread.VarianceOfMean(0)));
    }

    /// <summary>Whether the chains at β = 0 spread over the states as the model count says that the valid states do.</summary>
    public bool Covers(ModelCount modelCount)
    {
        var hot = new Moments(modelCount.Marginals.Values.Length);
        Array.ForEach(batches, batch => hot.Add(Shares(batch.HotStates)));
        return Enumerable.Range(0, hot.Means.Length).All(state =>
        {
            double error = Math.Sqrt(hot.VarianceOfMean(state) + Math.Pow(modelCount.MarginalErrors.Values[state], 2));
            return Math.Abs(hot.Means[state] - modelCount.Marginals.Values[state]) <= (5 * error) + (20 / EffectiveSize);
        });
    }

    private static Wide[] SumsWithoutEach(Wide[] terms)
    {
        var sums = new Wide[terms.Length];
        (Wide before, Wide after) = (default, default);
        for (int step = 0; step < terms.Length; step++)
        {
            sums[step] += before;
            sums[^(step + 1)] += after;
            before += terms[step];
            after += terms[^(step + 1)];
        }

        return sums;
    }

    /// <summary>The marginals of each batch in turn, in buffers that are used again. A few are worked out at once.</summary>
    private IEnumerable<BatchMarginals> Spread(SolverContext context)
    {
        const int MostAtOnce = 4;
        BatchMarginals NewBuffer(int _) => new(core.Graph.Unary.Like<double>(), core.Graph.LogWeights.Like<double>());
        BatchMarginals[] buffers = [.. Enumerable.Range(0, Math.Min(context.Threads, MostAtOnce)).Select(NewBuffer)];

        // An answer is still wanted after the time has run out.
        SolverContext unhurried = context with { Cancellation = CancellationToken.None };
        foreach (Batch[] group in batches.Chunk(buffers.Length))
        {
            Threads.For(unhurried, group.Length, lane =>
                core.Spread(Shares(group[lane].Cells), buffers[lane].Variables, buffers[lane].Factors));
            foreach (BatchMarginals buffer in buffers[..group.Length])
            {
                yield return buffer;
            }
        }
    }

    /// <summary>A state that was never visited may still have a probability of about one over the effective size.</summary>
    private double[] Errors(Moments moments)
    {
        double resolution = core.Trees.Core.Length == 0 ? 1e-12 : 1 / EffectiveSize;
        return [.. Enumerable.Range(0, moments.Means.Length)
            .Select(index => Math.Sqrt(moments.VarianceOfMean(index) + (resolution * resolution)))];
    }

    private double[] Shares(int[] visits) => Array.ConvertAll(visits, count => (double)count / batchSweeps);

    private void Diagnose(Moments halves, double halfCount)
    {
        EffectiveSize = Draws;
        double halfLength = Math.Max(2, Draws / halfCount);
        Ragged<double> layout = core.Graph.Unary;
        foreach (int state in core.Trees.CoreVariables.SelectMany(variable =>
            Enumerable.Range(layout.Start(variable), layout[variable].Length)))
        {
            double mean = variables.Means[state];
            if (mean is < Rare or > 1 - Rare)
            {
                continue;
            }

            // The variance within half-chains is the whole variance of a 0-1 series less that between them.
            double between = halves.Variance(state);
            double within = ((mean * (1 - mean)) - (between * (halfCount - 1) / halfCount)) * halfLength / (halfLength - 1);
            double rHat = within > 1e-12 ? Math.Sqrt(((halfLength - 1) / halfLength) + (between / within)) : FrozenRHat;
            RHat = Math.Max(RHat, rHat);
            EffectiveSize = Math.Min(EffectiveSize, mean * (1 - mean) / variables.VarianceOfMean(state));
        }
    }

    private sealed record BatchMarginals(Ragged<double> Variables, Ragged<double> Factors);
}
