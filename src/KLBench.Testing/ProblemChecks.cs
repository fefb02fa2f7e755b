using KLBench.Numerics;
using static System.FormattableString;

namespace KLBench.Testing;

/// <summary>Holds a problem's small instances to the contract.</summary>
internal sealed class ProblemChecks(IProblem problem, string[] settings)
{
    private const int Seeds = 3;
    private const int MostRanks = 5000;

    // What a test returns when an instance gives it nothing to look at.
    private const string NotApplicable = "";

    private readonly string[][] examples = settings.Length > 0
        ? [settings]
        : [.. problem.Examples.Select(example => example.Split(' ', StringSplitOptions.RemoveEmptyEntries))];

    public IEnumerable<CheckResult> Run()
    {
        yield return Check("declared views", create => FindUndeclared(create()) ?? FindOverstatedSize(create()));
        yield return Check("ranks", create => AgentsOf(create()) is { } agents ? FindMisranked(agents) : NotApplicable);
        yield return Check(
            "chain hints", create => create().CreateChain() is { } chain ? FindFalseHint(chain) : NotApplicable);
        yield return Check("views agree", create => FindDisagreement(create()));
        yield return Check(
            "seeds repeat",
            create => Contents(create()).SequenceEqual(Contents(create())) ? null : "One seed gave two different instances.");
    }

    private static bool AreClose(double first, double second) =>
        first == second || Math.Abs(first - second) <= 1e-8 * (1 + Math.Min(Math.Abs(first), Math.Abs(second)));

    private static string? FindFalseHint(Chain chain) => ChainHints.FindFault(chain) ?? CostEstimateCheck.FindFault(chain);

    private static string? FindOverstatedSize(Instance instance)
    {
        if (instance.SizeOf(Views.FactorGraph) is not { } size || instance.CreateFactorGraph() is not { } graph)
        {
            return null;
        }

        static double Dense(Factor factor) => factor.Table.Sizes.ToArray().Aggregate(1.0, (count, states) => count * states);
        (string Name, double Stated, double Real)[] counts =
        [
            (nameof(size.Variables), size.Variables, graph.Sizes.Count),
            (nameof(size.States), size.States, graph.Sizes.Sum(states => (double)states)),
            (nameof(size.Factors), size.Factors, graph.Factors.Count),
            (nameof(size.Entries), size.Entries, graph.Factors.Sum(factor => (double)factor.Table.LogWeights.Length)),
            (nameof(size.DenseEntries), size.DenseEntries, graph.Factors.Sum(Dense)),
        ];
        return counts.Where(count => count.Stated > count.Real)
            .Select(count => Invariant($"SizeOf states {count.Stated} for {count.Name}, and the graph has {count.Real}."))
            .FirstOrDefault();
    }

    private static IReadOnlyList<Agent>? AgentsOf(Instance instance) =>
        instance.CreateChain()?.Agents ?? instance.CreateOpenChain()?.Agents;

    private static string? FindMisranked(IReadOnlyList<Agent> agents)
    {
        foreach ((int index, Agent agent) in agents.Index().Where(pair => pair.Item.StateCount <= int.MaxValue))
        {
            var state = new int[agent.Sizes.Count];
            for (int rank = 0; rank < Math.Min(agent.StateCount, MostRanks); rank++)
            {
                agent.Unrank(rank, state);
                if (agent.Rank(state) != rank)
                {
                    return Invariant(
                        $"Agent {index} unranks {rank} as ({string.Join(',', state)}), which it ranks as {agent.Rank(state)}.");
                }
            }
        }

        return null;
    }

    private static string? FindDisagreement(Instance instance)
    {
        if (instance.CreateChain() is not { } chain || instance.CreateFactorGraph() is not { } graph
            || PlainSums.LogZ(chain) is not { } chainLogZ || PlainSums.LogZ(graph) is not { } graphLogZ)
        {
            return NotApplicable;
        }

        if (!AreClose(chainLogZ, graphLogZ))
        {
            return Invariant($"log Z is {chainLogZ:g10} in the chain, and {graphLogZ:g10} in the factor graph.");
        }

        if (graph.Control is not { } control || control.States.Count != chain.Horizon + 1
            || control.Actions.Count != chain.Horizon)
        {
            return "The factor graph's Control must name the state's variables at each time, and the actions' at each step.";
        }

        (List<(int Variable, int State)> clamps, double chainWeight) = Wander(chain, graph, control);
        bool isExcluded = clamps.Concat(graph.Evidence.Select(pair => (Variable: pair.Key, State: pair.Value)))
            .Distinct().CountBy(clamp => clamp.Variable).Any(count => count.Value > 1);
        double graphWeight = isExcluded ? double.NegativeInfinity : PlainSums.LogZ(graph.WithEvidence(clamps)) ?? chainWeight;
        return AreClose(chainWeight, graphWeight)
            ? null
            : Invariant($"One trajectory has log weight {chainWeight:g10} in the chain, ")
                + Invariant($"and {graphWeight:g10} when clamped through the graph's Control.");
    }

    /// <summary>A random trajectory as clamps on the graph, and its log weight in the chain.</summary>
    private static (List<(int Variable, int State)> Clamps, double LogWeight) Wander(
        Chain chain, FactorGraph graph, ControlVariables control)
    {
        var random = new SeededRandom(0);
        var moves = new MoveList();
        int[] state = [.. chain.Start];
        List<(int, int)> clamps = [.. control.States[0].Zip(state)];
        double logWeight = -chain.Cost(0, state);
        for (int time = 0; time < chain.Horizon; time++)
        {
            for (int agent = 0; agent < chain.Agents.Count; agent++)
            {
                Span<int> own = state.AsSpan(chain.CoordinatesOf(agent));
                moves.Load(chain.Agents[agent], time, own);
                if (moves.Count == 0)
                {
                    return (clamps, double.NegativeInfinity);
                }

                int move = random.Next(moves.Count);
                moves.Target(move).CopyTo(own);
                logWeight += Math.Log(moves.Probability(move));
                clamps.AddRange(control.ClampsOf(graph, time, agent, moves.Action(move)));
            }

            clamps.AddRange(control.States[time + 1].Zip(state));
            logWeight -= chain.Cost(time + 1, state);
        }

        return (clamps, logWeight);
    }

    /// <summary>Numbers that differ if two instances do.</summary>
    private static IEnumerable<double> Contents(Instance instance)
    {
        FactorGraph graph = instance.CreateFactorGraph() ?? new FactorGraph([], []);
        IEnumerable<double> Of(Factor factor) =>
        [
            .. factor.Scope.ToArray(), .. factor.Table.LogWeights,
            .. Enumerable.Range(0, factor.Table.LogWeights.Length).Select(factor.Table.IndexOf),
        ];
        IEnumerable<double> ofChain = instance.CreateChain() is { } chain ? [.. chain.Start, PlainSums.LogZ(chain) ?? 0] : [];
        return [.. graph.Sizes, .. graph.Factors.SelectMany(Of), .. graph.Evidence.SelectMany(pair =>
            new[] { pair.Key, pair.Value }), .. ofChain,
            .. instance.CreateOpenChain()?.Start ?? [], .. instance.CreateDiffusion()?.Start ?? []];
    }

    private string? FindUndeclared(Instance instance)
    {
        Views offered = (instance.CreateFactorGraph() is null ? 0 : Views.FactorGraph)
            | (instance.CreateChain() is null ? 0 : Views.Chain)
            | (instance.CreateOpenChain() is null ? 0 : Views.OpenChain)
            | (instance.CreateDiffusion() is null ? 0 : Views.Diffusion);
        Views declared = Enum.GetValues<Views>().Where(view => instance.Lacks(view) is not null)
            .Aggregate(problem.Views, (views, lacking) => views & ~lacking);
        return offered == declared ? null : $"It declares {declared}, and builds {offered}.";
    }

    private CheckResult Check(string name, Func<Func<Instance>, string?> findFault)
    {
        bool isJudged = false;
        foreach ((string[] example, int seed) in examples.SelectMany(example =>
            Enumerable.Range(0, Seeds).Select(seed => (example, seed))))
        {
            string? fault;
            try
            {
                fault = findFault(() => problem.Create(Arguments.Parse(problem, example), seed));
            }
            catch (Exception error)
            {
                fault = $"It threw {error.GetType().Name}: {error.Message}";
            }

            isJudged |= fault is null;
            if (fault is not (null or NotApplicable))
            {
                string instance = string.Join(' ', example.Prepend(problem.Name));
                return new CheckResult(name, CheckOutcome.Failed, Invariant($"{fault}\nThe instance: {instance} --seed {seed}"));
            }
        }

        return isJudged
            ? new CheckResult(name, CheckOutcome.Passed)
            : new CheckResult(name, CheckOutcome.Skipped, "It lacks a view that this needs, or its examples are too large.");
    }
}
