namespace KLBench;

/// <summary>
/// The factor-graph view: Z is the sum, over the joint states that agree with the evidence, of the product of the
/// factors. Immutable. Variables and their states count from 0.
/// </summary>
public sealed class FactorGraph
{
    /// <summary>A graph with the given number of states for each variable.</summary>
    public FactorGraph(IEnumerable<int> sizes, IEnumerable<Factor> factors)
    {
        Sizes = [.. sizes];
        Factors = [.. factors];
        if (Sizes.Any(size => size < 1))
        {
            throw new ArgumentException("Every variable needs at least one state.", nameof(sizes));
        }

        for (int index = 0; index < Factors.Count; index++)
        {
            CheckScope(index);
        }
    }

    /// <summary>The number of states of each variable.</summary>
    public IReadOnlyList<int> Sizes { get; }

    /// <summary>The factors.</summary>
    public IReadOnlyList<Factor> Factors { get; }

    /// <summary>The state of each clamped variable.</summary>
    public IReadOnlyDictionary<int, int> Evidence { get; private set; } = new Dictionary<int, int>();

    /// <summary>The names of the variables and their states, or null if the model has none.</summary>
    public IReadOnlyList<NamedVariable>? Variables
    {
        get;
        init => field = value is null || value.Select(variable => variable.States.Count).SequenceEqual(Sizes)
            ? value?.ToArray()
            : throw new ArgumentException("There must be a name for each variable, and for each of its states.", nameof(value));
    }

    /// <summary>For a control problem: which variables hold its states and actions.</summary>
    public ControlVariables? Control { get; init; }

    /// <summary>
    /// An order of elimination that keeps tables small once zeros are left out, if the problem knows one.
    /// Variables that it omits come last.
    /// </summary>
    public IReadOnlyList<int>? EliminationOrder { get; init; }

    /// <summary>Sets of variables that a sampler should change together, if the problem knows them. They may overlap.</summary>
    public IReadOnlyList<int[]>? SamplingBlocks { get; init; }

    /// <summary>Sets of variables that a region-based method should treat exactly, if the problem knows them.</summary>
    public IReadOnlyList<int[]>? Clusters { get; init; }

    /// <summary>The same graph with more variables clamped. A variable that is clamped already must keep its state.</summary>
    public FactorGraph WithEvidence(IEnumerable<(int Variable, int State)> clamps)
    {
        var evidence = new Dictionary<int, int>(Evidence);
        foreach ((int variable, int state) in clamps)
        {
            if (variable < 0 || variable >= Sizes.Count || state < 0 || state >= Sizes[variable])
            {
                throw new ArgumentException($"There is no state {state} of variable {variable}.", nameof(clamps));
            }

            if (!evidence.TryAdd(variable, state) && evidence[variable] != state)
            {
                throw new ArgumentException($"Variable {variable} is clamped to two states.", nameof(clamps));
            }
        }

        var copy = (FactorGraph)MemberwiseClone();
        copy.Evidence = evidence;
        return copy;
    }

    /// <summary>
    /// The same graph with a variable observed by name. Without <see cref="Variables"/>, numbers are the names.
    /// </summary>
    /// <exception cref="InputException">There is no such variable or state, or it is observed in another state.</exception>
    public FactorGraph WithEvidence(string variable, string state)
    {
        var names = new GraphNames(this);
        (int Variable, int State) clamp = names.Find(variable, state);
        return Evidence.TryGetValue(clamp.Variable, out int earlier) && earlier != clamp.State
            ? throw new InputException($"{names.Describe(clamp.Variable, earlier)} is observed already.")
            : WithEvidence([clamp]);
    }

    /// <summary>The log of the product of the factors at a joint state. Evidence is not looked at.</summary>
    public double LogWeightOf(IReadOnlyList<int> states)
    {
        double logWeight = 0;
        foreach (Factor factor in Factors)
        {
            int entry = factor.Table.FindEntry(Array.ConvertAll(factor.Scope.ToArray(), variable => states[variable]));
            logWeight += entry < 0 ? double.NegativeInfinity : factor.Table.LogWeights[entry];
        }

        return logWeight;
    }

    private void CheckScope(int index)
    {
        Factor factor = Factors[index];
        for (int position = 0; position < factor.Scope.Length; position++)
        {
            int variable = factor.Scope[position];
            if (variable < 0 || variable >= Sizes.Count || Sizes[variable] != factor.Table.Sizes[position])
            {
                throw new ArgumentException($"Factor {index} names variable {variable}, which is missing or has another size.");
            }
        }
    }
}
