namespace KLBench.Problems.UserChain;

internal sealed class ChainInstance(FileChain chain, Arguments resolved) : Instance
{
    // Longer vectors would swamp the result; the policy file has them.
    public const int MostStatesShown = 10_000;

    private readonly List<Component> components = chain.File.Components;

    public override Arguments Resolved => resolved;

    public override IEnumerable<string> Warnings => chain.File.Warnings;

    public override string? Lacks(Views view) =>
        view == Views.OpenChain ? "It has a fixed horizon. Give horizon=first-exit, discounted or average." : null;

    public override Chain CreateChain() => chain;

    public override ViewSize? SizeOf(Views view)
    {
        double times = chain.Horizon + 1.0;
        double states = components.Sum(part => (double)part.Names.Count);
        double costs = chain.File.Costs.Sum(term => (double)term.Count);
        double moves = components.Sum(part => (double)part.Transitions.FewestMoves);

        // What changes with time has a table for each.
        double moveTables =
            components.Sum(part => part.Transitions.FewestMoves * (part.Transitions.IsStationary ? 1 : times - 1));
        double costTables = chain.File.Costs.Sum(term => term.Count * (term.IsStationary ? 2 : times));
        return view != Views.FactorGraph ? null : new ViewSize
        {
            Variables = times * components.Count,
            States = times * states,
            Factors = times * (components.Count + chain.File.Costs.Count),
            Entries = (chain.Horizon * moves) + (times * costs) + states,
            DenseEntries = (chain.Horizon * components.Sum(part => Math.Pow(part.Names.Count, 2))) + (times * costs) + states,
            Bytes = (moveTables * (sizeof(long) + sizeof(double))) + (costTables * sizeof(double)),
        };
    }

    /// <summary>A variable for each component at each time, a factor for each q_i, and one for each cost term.</summary>
    public override FactorGraph CreateFactorGraph()
    {
        var builder = new FactorGraphBuilder();
        int[][] states = [.. Enumerable.Range(0, chain.Horizon + 1)
            .Select(_ => components.Select(part => builder.AddVariable(part.Names.Count)).ToArray())];
        var moves = new FactorTable[components.Count];
        var costs = new FactorTable[chain.File.Costs.Count];
        for (int time = 0; time <= chain.Horizon; time++)
        {
            foreach ((int index, Component component) in time > 0 ? components.Index() : [])
            {
                moves[index] = time > 1 && component.Transitions.IsStationary ? moves[index] : MoveTable(component, time - 1);
                builder.AddFactor(moves[index], states[time - 1][index], states[time][index]);
            }

            foreach ((int index, CostTerm term) in chain.File.Costs.Index())
            {
                bool isAsBefore = time > 0 && time < chain.Horizon && term.IsStationary;
                costs[index] = isAsBefore
                    ? costs[index]
                    : FactorTable.Dense(term.Sizes, [.. term.TableAt(time, chain.Horizon).Select(cost => -cost / chain.Lambda)]);
                builder.AddFactor(costs[index], [.. term.Scope.Select(component => states[time][component])]);
            }
        }

        foreach ((Component component, int end) in components.Zip(states[^1]))
        {
            IEnumerable<double> goal = Enumerable.Range(0, component.Names.Count)
                .Select(state => component.MayEndIn(state) ? 0 : double.NegativeInfinity);
            builder.AddFactor(FactorTable.Dense([component.Names.Count], [.. goal]), end);
        }

        var control = new ControlVariables(states, [.. states.Skip(1).Select(slice => slice.Chunk(1).ToArray())]);
        return new FactorGraph(builder.Sizes, builder.Factors) { Control = control }.WithEvidence(states[0].Zip(chain.Start));
    }

    public override IEnumerable<Readout> Read(ControlBeliefs beliefs) =>
        beliefs.States is { } states && components.Sum(component => component.Names.Count) <= MostStatesShown
            ? [
                ReadStates(components, "firstState", "after the first move", states[1]),
                ReadStates(components, "finalState", "at the end", states[^1]),
            ]
            : [];

    /// <summary>For each component: the probability of each state at each time, and the plan over it.</summary>
    public override IEnumerable<Picture> Illustrate(Outcome outcome)
    {
        const int MostStates = 100;
        double[] times = [.. outcome.Plan.Select((_, time) => (double)time)];
        return from pair in components.Index()
               where pair.Item.Names.Count <= MostStates && outcome.Marginals.Count > 0
               let states = Enumerable.Range(0, pair.Item.Names.Count)
               select new Picture(
                   FormattableString.Invariant($"states-{pair.Index}"),
                   "States over time",
                   "time",
                   components.Count > 1 ? pair.Item.Title : "state")
               {
                   Shades = [.. states.Select(state => outcome.Marginals.Select(slice => slice[pair.Index][state]).ToArray())],
                   ShadeLabel = "probability",
                   RowNames = [.. states.Select(state => pair.Item.Names[state])],
                   Layers = [new PictureLayer("plan", times, [.. outcome.Plan.Select(state => state[pair.Index])])],
               };
    }

    public override string Draw(IReadOnlyList<double[]> states) => Draw(states, int.MaxValue);

    public override string Draw(IReadOnlyList<double[]> states, int width) => PlanText.Draw(components, states, width);

    private static FactorTable MoveTable(Component component, int time)
    {
        int size = component.Names.Count;
        IEnumerable<(int[], double)> entries =
            from state in Enumerable.Range(0, size)
            from move in component.Transitions.From(state, time)
            select (new[] { state, move.To }, Math.Log(move.Probability));
        return FactorTable.Sparse([size, size], entries);
    }

    public static Readout ReadStates(List<Component> components, string name, string when, double[][] beliefs) =>
        Readout.Matrix(name, beliefs).Labelled(
            $"the probability of each state {when}",
            components.Select(component => components.Count > 1 ? component.Title : ""),
            components.Select(component => Enumerable.Range(0, component.Names.Count).Select(state => component.Names[state])));
}
