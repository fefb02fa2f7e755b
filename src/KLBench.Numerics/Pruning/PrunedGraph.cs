using System.Runtime.InteropServices;

namespace KLBench.Numerics;

/// <summary>
/// A factor graph compiled into flat arrays, without the states that evidence and zeros rule out. Variables left with
/// one state are dropped, and factors left with fewer than two variables are folded into <see cref="Unary"/> and
/// <see cref="LogConstant"/>. Z is unchanged, and so are the Bethe and Kikuchi free energies.
/// What remains is renumbered from 0, in the original order. An edge is a position in <see cref="Scopes"/>' values.
/// </summary>
public sealed class PrunedGraph
{
    private readonly int[] prunedVariables;
    private readonly Ragged<int> prunedStates;
    private readonly Ragged<int> originalStates;
    private readonly int[] originalFactors;
    private readonly Ragged<int> originalEntries;

    private PrunedGraph(FactorGraph graph, Domains domains, CancellationToken cancellation)
    {
        Original = graph;
        int[] free = [.. Enumerable.Range(0, graph.Sizes.Count).Where(variable => domains.Count(variable) > 1)];
        prunedVariables = new int[graph.Sizes.Count];
        Array.Fill(prunedVariables, -1);
        for (int variable = 0; variable < free.Length; variable++)
        {
            prunedVariables[free[variable]] = variable;
        }

        prunedStates = new Ragged<int>(graph.Sizes.Count, variable => graph.Sizes[variable]);
        originalStates = new Ragged<int>(graph.Sizes.Count, variable => domains.Count(variable));
        NumberStates(domains);
        Unary = new Ragged<double>(free.Length, variable => domains.Count(free[variable]));

        int[] arities = [.. graph.Factors.Select(CountFreeVariables)];
        int[] kept = originalFactors = [.. Enumerable.Range(0, arities.Length).Where(factor => arities[factor] > 1)];
        Scopes = new Ragged<int>(kept.Length, factor => arities[kept[factor]]);
        LogWeights = new Ragged<double>(kept.Length, factor => domains.LiveEntries(graph.Factors[kept[factor]], out _).Count);
        States = new Ragged<int>(kept.Length, factor => (long)LogWeights[factor].Length * Scopes[factor].Length);
        originalEntries = LogWeights.Like<int>();
        int keptCount = 0;
        for (int factor = 0; factor < arities.Length; factor++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (arities[factor] > 1)
            {
                Keep(keptCount++, graph.Factors[factor], domains);
            }
            else
            {
                Fold(graph.Factors[factor], domains);
            }
        }

        Edges = Ragged.PositionsOf(Scopes.Values, free.Length);
        FactorOfEdge = Ragged.RowOfEach(Scopes);
    }

    /// <summary>The graph that was pruned.</summary>
    public FactorGraph Original { get; }

    /// <summary>The log of the product of the factors that have no free variable.</summary>
    public double LogConstant { get; private set; }

    /// <summary>For each variable, the finite log weight of each state.</summary>
    public Ragged<double> Unary { get; }

    /// <summary>For each factor, its two or more variables.</summary>
    public Ragged<int> Scopes { get; }

    /// <summary>For each factor, the finite log weight of each entry. The last variable changes fastest.</summary>
    public Ragged<double> LogWeights { get; }

    /// <summary>For each factor, the states of its first entry, then those of its second, and so on.</summary>
    public Ragged<int> States { get; }

    /// <summary>For each variable, its edges.</summary>
    public Ragged<int> Edges { get; }

    /// <summary>For each edge, its factor.</summary>
    public int[] FactorOfEdge { get; }

    /// <summary>The number of variables.</summary>
    public int VariableCount => Unary.Count;

    /// <summary>The number of factors.</summary>
    public int FactorCount => Scopes.Count;

    /// <summary>The answer for a graph whose Z is proven to be zero.</summary>
    public static FactorGraphSolution Infeasible { get; } = new()
    {
        Status = SolveStatus.Infeasible,
        IsExact = true,
        Message = "Every joint state has weight zero.",
    };

    /// <summary>Prunes a graph, or returns null if pruning proves that Z = 0. Not every such graph is caught.</summary>
    public static PrunedGraph? Create(FactorGraph graph, CancellationToken cancellation = default)
    {
        var domains = new Domains(graph);
        return domains.Propagate(cancellation) ? new PrunedGraph(graph, domains, cancellation) : null;
    }

    /// <summary>The number of a variable's states.</summary>
    public int Size(int variable) => Unary[variable].Length;

    /// <summary>Whether some joint states of a factor's variables have no entry.</summary>
    public bool HasZeros(int factor)
    {
        double states = 1;
        foreach (int variable in Scopes[factor])
        {
            states *= Size(variable);
        }

        return LogWeights[factor].Length < states;
    }

    /// <summary>The variables that share a factor with this one, ascending.</summary>
    public int[] Neighbours(int variable)
    {
        var found = new List<int>(2 * Edges[variable].Length);
        foreach (int edge in Edges[variable])
        {
            found.AddRange(Scopes[FactorOfEdge[edge]]);
        }

        found.Sort();
        int count = 0;
        for (int place = 0; place < found.Count; place++)
        {
            if (found[place] != variable && (count == 0 || found[count - 1] != found[place]))
            {
                found[count++] = found[place];
            }
        }

        return CollectionsMarshal.AsSpan(found)[..count].ToArray();
    }

    /// <summary>An order in which to eliminate all variables, by weighted min-fill. A graph always gets the same one.</summary>
    public int[] MinFillOrder(CancellationToken cancellation = default)
    {
        var minFill = new MinFill(new InteractionGraph(this), isWeighted: true, cancellation);
        return minFill.Run(noise: 0, costToBeat: null, new SeededRandom(0))!.Value.Order;
    }

    /// <summary>The new number of an original variable, or −1 if it was dropped.</summary>
    public int VariableOf(int original) => prunedVariables[original];

    /// <summary>The original number of a factor.</summary>
    internal int OriginalFactor(int factor) => originalFactors[factor];

    /// <summary>For each of a factor's entries, the entry of the original table.</summary>
    internal ReadOnlySpan<int> OriginalEntries(int factor) => originalEntries[factor];

    /// <summary>The surviving states of an original variable, in the order of their new numbers.</summary>
    public ReadOnlySpan<int> SurvivingStates(int original) => originalStates[original];

    /// <summary>Turns a state for each variable into one for each original variable.</summary>
    public int[] RestoreStates(int[] states) =>
        [.. prunedVariables.Select((variable, original) => originalStates[original][variable < 0 ? 0 : states[variable]])];

    /// <summary>Turns marginals shaped like <see cref="Unary"/> into those of the original variables.</summary>
    /// <param name="marginals">The marginals, or figures such as their standard errors.</param>
    /// <param name="certain">The figure for the one state of a dropped variable.</param>
    public double[][] RestoreMarginals(Ragged<double> marginals, double certain = 1)
    {
        var restored = new double[prunedVariables.Length][];
        for (int original = 0; original < restored.Length; original++)
        {
            restored[original] = new double[Original.Sizes[original]];
            ReadOnlySpan<int> states = originalStates[original];
            int variable = prunedVariables[original];
            for (int state = 0; state < states.Length; state++)
            {
                restored[original][states[state]] = variable < 0 ? certain : marginals[variable][state];
            }
        }

        return restored;
    }

    /// <summary>
    /// Turns marginals shaped like <see cref="Unary"/> and <see cref="LogWeights"/> into the original factors'.
    /// </summary>
    public double[][] RestoreFactorMarginals(Ragged<double> marginals, Ragged<double> factorMarginals, double certain = 1)
    {
        var restored = new double[Original.Factors.Count][];
        int factor = 0;
        for (int original = 0; original < restored.Length; original++)
        {
            restored[original] = new double[Original.Factors[original].Table.LogWeights.Length];
            if (factor == FactorCount || originalFactors[factor] != original)
            {
                RestoreFolded(Original.Factors[original], marginals, certain, restored[original]);
                continue;
            }

            ReadOnlySpan<int> entries = originalEntries[factor];
            for (int entry = 0; entry < entries.Length; entry++)
            {
                restored[original][entries[entry]] = factorMarginals[factor][entry];
            }

            factor++;
        }

        return restored;
    }

    private void RestoreFolded(Factor factor, Ragged<double> marginals, double certain, double[] restored)
    {
        ReadOnlySpan<int> scope = factor.Scope;
        Span<int> states = stackalloc int[scope.Length];
        for (int position = 0; position < scope.Length; position++)
        {
            states[position] = originalStates[scope[position]][0];
        }

        int free = FindFreePosition(factor);
        if (free < 0)
        {
            restored[factor.Table.FindEntry(states)] = certain;
            return;
        }

        ReadOnlySpan<double> marginal = marginals[prunedVariables[scope[free]]];
        for (int state = 0; state < marginal.Length; state++)
        {
            states[free] = originalStates[scope[free]][state];
            restored[factor.Table.FindEntry(states)] = marginal[state];
        }
    }

    private void NumberStates(Domains domains)
    {
        for (int variable = 0; variable < prunedStates.Count; variable++)
        {
            int next = 0;
            for (int state = 0; state < domains[variable].Length; state++)
            {
                if (domains[variable][state])
                {
                    prunedStates[variable][state] = next;
                    originalStates[variable][next++] = state;
                }
            }
        }
    }

    private int CountFreeVariables(Factor factor)
    {
        int count = 0;
        foreach (int variable in factor.Scope)
        {
            count += prunedVariables[variable] < 0 ? 0 : 1;
        }

        return count;
    }

    private int FindFreePosition(Factor factor)
    {
        int position = factor.Scope.Length - 1;
        while (position >= 0 && prunedVariables[factor.Scope[position]] < 0)
        {
            position--;
        }

        return position;
    }

    private void Fold(Factor factor, Domains domains)
    {
        int free = FindFreePosition(factor);
        foreach (int entry in domains.LiveEntries(factor, out ReadOnlySpan<int> states))
        {
            if (free < 0)
            {
                LogConstant += factor.Table.LogWeights[entry];
                continue;
            }

            int variable = factor.Scope[free];
            int state = prunedStates[variable][states[(entry * factor.Scope.Length) + free]];
            Unary[prunedVariables[variable]][state] += factor.Table.LogWeights[entry];
        }
    }

    private void Keep(int factor, Factor original, Domains domains)
    {
        List<int> entries = domains.LiveEntries(original, out ReadOnlySpan<int> states);
        entries.CopyTo(originalEntries[factor]);
        for (int entry = 0; entry < entries.Count; entry++)
        {
            LogWeights[factor][entry] = original.Table.LogWeights[entries[entry]];
        }

        Span<int> scope = Scopes[factor];
        Span<int> keptStates = States[factor];
        int keptPosition = 0;
        for (int position = 0; position < original.Scope.Length; position++)
        {
            int variable = original.Scope[position];
            if (prunedVariables[variable] < 0)
            {
                continue;
            }

            ReadOnlySpan<int> numbers = prunedStates[variable];
            for (int entry = 0; entry < entries.Count; entry++)
            {
                int state = states[(entries[entry] * original.Scope.Length) + position];
                keptStates[(entry * scope.Length) + keptPosition] = numbers[state];
            }

            scope[keptPosition++] = prunedVariables[variable];
        }
    }
}
