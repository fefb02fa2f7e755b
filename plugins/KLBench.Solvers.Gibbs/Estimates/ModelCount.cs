using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Gibbs;

/// <summary>
/// What is known of the valid states before any chain runs, from independent beams: how many there are, how they
/// spread over each variable's states, and some to start from.
/// </summary>
internal sealed class ModelCount
{
    private const int BeamCount = 16;
    private const int WidestBeam = 4000;
    private const int NarrowestBeam = 20;
    private const int BytesPerNode = 200;

    // Frontier states handled by one beam, times the variables that each holds: a fraction of a second.
    private const double WorkPerBeam = 2e7;

    private readonly Core core;
    private readonly int[] unconstrained;

    public ModelCount(Core core, int startCount, SolverContext context)
    {
        this.core = core;
        int[] constraints = [.. core.Trees.Core.Where(core.Graph.HasZeros)];
        int[] constrained = [.. constraints.SelectMany(factor => core.Graph.Scopes[factor].ToArray()).Distinct()];
        unconstrained = [.. core.Trees.CoreVariables.Except(constrained)];
        var route = new Route(core, constrained, constraints);
        double workPerNode = route.Stages.Sum(stage => stage.Frontier.Length + 10.0);
        int width = (int)Math.Clamp(WorkPerBeam / workPerNode, NarrowestBeam, WidestBeam);

        var findings = new Finding[BeamCount];
        Finding Explore(int index, Lookahead? lookahead, int nodes)
        {
            var random = new SeededRandom(context.Seed, stream: 100 + index);
            return Survey(
                new Beam(route, lookahead, nodes, core.Graph.VariableCount, random, context.Cancellation), startCount, random);
        }

        // One beam as wide as all of them together may need to drop nothing.
        double affordable = context.MemoryBudgetBytes / (BytesPerNode * (route.Stages.Length + 1.0));
        Array.Fill(findings, Explore(BeamCount, null, (int)Math.Min(BeamCount * width, affordable)));
        IsExhaustive = findings[0].IsExhaustive;
        if (!IsExhaustive)
        {
            var lookahead = new Lookahead(core, route, context.Cancellation);
            Threads.For(context, BeamCount, index => findings[index] = Explore(index, lookahead, width));
        }

        Finding[] found = [.. findings.Where(finding => finding.Starts.Length > 0)];
        Starts = [.. Enumerable.Range(0, found.Length > 0 ? startCount : 0)
            .Select(chain => found[chain % found.Length].Starts[chain])];
        Marginals = core.Graph.Unary.Like<double>();
        MarginalErrors = core.Graph.Unary.Like<double>();
        if (found.Length > 0)
        {
            Combine(findings);
        }
    }

    /// <summary>Whether every valid state was accounted for, so that the figures are exact.</summary>
    public bool IsExhaustive { get; }

    /// <summary>A valid state for each chain, or none at all.</summary>
    public IReadOnlyList<int[]> Starts { get; }

    public double LogCount { get; private set; }

    public double LogCountError { get; private set; }

    /// <summary>The core variables' marginals when all valid states weigh the same.</summary>
    public Ragged<double> Marginals { get; }

    public Ragged<double> MarginalErrors { get; }

    public bool IsProvenFixed(int variable) => IsExhaustive && Marginals[variable].Count(0) == Marginals[variable].Length - 1;

    private Finding Survey(Beam beam, int startCount, SeededRandom random)
    {
        Ragged<double> marginals = core.Graph.Unary.Like<double>();
        var starts = new int[beam.Count.IsZero ? 0 : startCount][];
        for (int chain = 0; chain < starts.Length; chain++)
        {
            starts[chain] =
                [.. Enumerable.Range(0, core.Graph.VariableCount).Select(variable => random.Next(core.Graph.Size(variable)))];
            beam.Draw(starts[chain], random);
        }

        if (starts.Length > 0)
        {
            beam.Marginalize(marginals);
            Array.ForEach(unconstrained, variable => marginals[variable].Fill(1.0 / core.Graph.Size(variable)));
        }

        return new Finding(beam.Count, beam.IsExhaustive, marginals.Values, starts);
    }

    private void Combine(Finding[] findings)
    {
        Wide[] counts = [.. findings.Select(finding => finding.Count)];
        var shares = new double[BeamCount];
        WeightSpan.ToProbabilities<Wide>(counts, shares);
        LogCount = WeightSpan.Sum<Wide>(counts).Log() - Math.Log(BeamCount)
            + unconstrained.Sum(variable => Math.Log(core.Graph.Size(variable)));
        LogCountError = Math.Sqrt(shares.Sum(share => Math.Pow(share - (1.0 / BeamCount), 2)) * BeamCount / (BeamCount - 1));
        for (int index = 0; index < Marginals.Values.Length; index++)
        {
            double[] values = [.. findings.Select(finding => finding.Marginals[index])];
            double mean = IsExhaustive ? values[0] : values.Zip(shares, (value, share) => value * share).Sum();
            Marginals.Values[index] = mean;
            MarginalErrors.Values[index] =
                Math.Sqrt(values.Zip(shares, (value, share) => Math.Pow(share * (value - mean), 2)).Sum());
        }
    }

    private sealed record Finding(Wide Count, bool IsExhaustive, double[] Marginals, int[][] Starts);
}
