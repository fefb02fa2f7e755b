using KLBench.Formats;
using KLBench.Numerics;
using static System.FormattableString;

namespace KLBench.Testing;

/// <summary>A factor graph, whose truth is found by enumeration unless a subclass knows better.</summary>
internal class GraphTrial(FactorGraph graph) : Trial
{
    public FactorGraph Graph => graph;

    /// <summary>Whether an exact solver's samples of it are counted, which takes many solves.</summary>
    public bool IsForSampling { get; init; }

    public override Answers Parts => Answers.Marginals | Answers.FactorMarginals;

    public override Reading Truth => field ??= FindTruth();

    /// <summary>The true marginal of each variable.</summary>
    public IEnumerable<double[]> Marginals => graph.Sizes.Select((_, variable) => Truth.Beliefs[VariableName(variable)].Values);

    /// <summary>The true marginal of each factor.</summary>
    public IEnumerable<double[]> FactorMarginals => graph.Factors.Select((_, factor) => Truth.Beliefs[FactorName(factor)].Values);

    public override string Describe() => graph.Sizes.Count > 20
        ? Invariant($"The model has {graph.Sizes.Count} binary variables on a grid, with strong couplings of both signs.")
        : $"The model, as a .uai file{(graph.Evidence.Count > 0 ? " with its evidence as the last factors" : "")}:\n"
            + ModelFile.ToText(graph);

    public override Reading Solve(ISolver solver, Arguments settings, SolverContext context)
    {
        FactorGraphSolution solution = ((IFactorGraphSolver)solver).Solve(graph, settings, context);
        var beliefs = new Dictionary<string, Belief>();
        foreach ((int variable, double[] marginal) in (solution.Marginals ?? []).Index())
        {
            beliefs[VariableName(variable)] = new Belief(marginal, solution.MarginalStandardErrors?[variable]);
        }

        foreach ((int factor, double[] marginal) in (solution.FactorMarginals ?? []).Index())
        {
            beliefs[FactorName(factor)] = new Belief(marginal, solution.FactorMarginalStandardErrors?[factor]);
        }

        Answers parts = (solution.Marginals?.Count == graph.Sizes.Count ? Answers.Marginals : 0)
            | (solution.FactorMarginals?.Count == graph.Factors.Count ? Answers.FactorMarginals : 0);
        return new Reading(solution.LogZ, beliefs) { Solution = solution, Parts = parts };
    }

    protected static Reading Known(
        double logZ, double largestLogWeight, IEnumerable<double[]> marginals, IEnumerable<double[]> factorMarginals)
    {
        var variables = marginals.Select((values, index) => (VariableName(index), new Belief(values)));
        var factors = factorMarginals.Select((values, index) => (FactorName(index), new Belief(values)));
        return new Reading(logZ, variables.Concat(factors).ToDictionary()) { LargestLogWeight = largestLogWeight };
    }

    private static string VariableName(int variable) => Invariant($"variable {variable}");

    private static string FactorName(int factor) => Invariant($"factor {factor}");

    private static int EntryOf(Factor factor, int[] states) =>
        factor.Table.FindEntry(Array.ConvertAll(factor.Scope.ToArray(), variable => states[variable]));

    protected virtual Reading FindTruth()
    {
        IEnumerable<int[]> all = [[]];
        foreach ((int variable, int size) in graph.Sizes.Index())
        {
            int[] allowed = graph.Evidence.TryGetValue(variable, out int observed) ? [observed] : [.. Enumerable.Range(0, size)];
            all = all.SelectMany(earlier => allowed.Select(state => (int[])[.. earlier, state]));
        }

        (int[] States, Wide Weight)[] valid =
            [.. all.Select(states => (states, Wide.Exp(graph.LogWeightOf(states)))).Where(pair => !pair.Item2.IsZero)];
        Wide total = valid.Aggregate(default(Wide), (sum, pair) => sum + pair.Weight);
        double[] Histogram(int size, Func<int[], int> bin)
        {
            var shares = new double[size];
            Array.ForEach(valid, pair => shares[bin(pair.States)] += (pair.Weight / total).ToDouble());
            return shares;
        }

        var beliefs = new Dictionary<string, Belief>();
        foreach ((int variable, int size) in graph.Sizes.Index())
        {
            bool[] forbidden = [.. Enumerable.Range(0, size).Select(state => IsForbidden(variable, state))];
            beliefs[VariableName(variable)] = new Belief(Histogram(size, states => states[variable]), Forbidden: forbidden);
        }

        foreach ((int index, Factor factor) in graph.Factors.Index())
        {
            bool[] forbidden = Array.ConvertAll(factor.Table.LogWeights.ToArray(), double.IsNegativeInfinity);
            beliefs[FactorName(index)] =
                new Belief(Histogram(forbidden.Length, states => EntryOf(factor, states)), Forbidden: forbidden);
        }

        double largest = valid.Select(pair => pair.Weight.Log()).DefaultIfEmpty(double.NegativeInfinity).Max();
        return new Reading(total.Log(), beliefs) { LargestLogWeight = largest };
    }

    private bool IsForbidden(int variable, int state) => graph.Evidence.GetValueOrDefault(variable, state) != state
        || graph.Factors.Any(factor => factor.Scope is [int only] && only == variable && !Allows(factor.Table, state));

    private static bool Allows(FactorTable table, int state) =>
        table.FindEntry([state]) is int entry and >= 0 && double.IsFinite(table.LogWeights[entry]);
}
