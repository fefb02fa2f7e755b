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
    public Estimate(Core core, IEnumerable<Tally> tallies, int batchCount, int batchSweeps)
    {
        this.core = core;
        this.batchSweeps = batchSweeps;
        batches = [.. tallies.SelectMany(tally => tally.Batches.Take(batchCount))];
        Ragged<double> variableBuffer = core.Graph.Unary.Like<double>();
        Ragged<double> factorBuffer = core.Graph.LogWeights.Like<double>();
        variables = new Moments(variableBuffer.Values.Length);
        factors = new Moments(factorBuffer.Values.Length);
        var halves = new Moments(variableBuffer.Values.Length);
        foreach (Batch[] half in batches.Chunk(batchCount / 2))
        {
            var within = new Moments(variableBuffer.Values.Length);
            foreach (Batch batch in half)
            {
                core.Spread(Shares(batch.Cells), variableBuffer, factorBuffer);
                within.Add(variableBuffer.Values);
                variables.Add(variableBuffer.Values);
                factors.Add(factorBuffer.Values);
            }

            halves.Add(within.Means);
        }

        Diagnose(halves, halfCount: 2.0 * batches.Length / batchCount);
    }

    /// <summary>The largest split R-hat.</summary>
    public double RHat { get; private set; } = 1;

    /// <summary>The smallest effective sample size.</summary>
    public double EffectiveSize { get; private set; }

    public double LargestError => Errors(variables).Concat(Errors(factors)).DefaultIfEmpty().Max();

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

    public FactorGraphSolution AddTo(FactorGraphSolution verdict)
    {
        PrunedGraph graph = core.Graph;
        Ragged<double> marginals = graph.Unary.With(variables.Means);
        Ragged<double> errors = graph.Unary.With(Errors(variables));
        return verdict with
        {
            Marginals = graph.RestoreMarginals(marginals),
            FactorMarginals = graph.RestoreFactorMarginals(marginals, graph.LogWeights.With(factors.Means)),
            MarginalStandardErrors = graph.RestoreMarginals(errors, certain: 0),
            FactorMarginalStandardErrors =
                graph.RestoreFactorMarginals(errors, graph.LogWeights.With(Errors(factors)), certain: 0),
        };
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
}
