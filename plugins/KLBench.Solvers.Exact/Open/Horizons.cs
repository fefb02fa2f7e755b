using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>Solves a table of states under each kind of horizon.</summary>
internal sealed class Horizons(Equations equations, bool wantsCheapest)
{
    private readonly StateTable table = equations.Table;

    public OpenAnswer Solve() => table.States.Chain.Horizon switch
    {
        OpenHorizon.FirstExit => SolveFirstExit(),
        OpenHorizon.Discounted => SolveDiscounted(),
        _ => new AverageCost(equations).Solve(),
    };

    private OpenAnswer SolveFirstExit()
    {
        IEnumerable<int> all = Enumerable.Range(0, table.Count);
        double[] costs = [.. all.Select(state => table.IsGoal(state) ? table.Cost(state) : double.PositiveInfinity)];
        Network network = equations.Leaving(all.Where(state => !table.IsGoal(state)), state => costs[state]);
        Values? values = equations.SolveFirstExit(network);
        values = values is { IsExact: true } ? values : Refine(network, values);
        string? gains = network.Costs.Any(cost => cost < 0)
            ? "some loop gains more from negative costs than it loses in probability"
            : network.Leaks.Any(leak => leak < 0) ? "the probabilities of some state's moves sum to more than 1" : null;
        if (values is null)
        {
            return OpenAnswer.Failed(gains is null
                ? "The elimination broke down."
                : $"The sum over paths diverges, so there is no least cost: {gains}.");
        }

        if (values is { IsStable: false, Errors: null } && gains is not null)
        {
            return OpenAnswer.Failed($"The sum over paths diverges, or is too near to that to tell: {gains}, or nearly so.");
        }

        var answer = OpenAnswer.Of(network, values, costs);
        return wantsCheapest && double.IsFinite(answer.Cost) ? answer with { Cheapest = FindCheapest(network) } : answer;
    }

    /// <summary>A first exit in ever longer numbers, or the rough values if that takes too much. Null if it diverges.</summary>
    private Values? Refine(Network network, Values? rough)
    {
        // Beyond this, the last digit of a cost could decide whether the sum is finite.
        const double MostSensitivity = 1e14;
        Precision precision = equations.StartPrecision();
        for (; PreciseNetwork.Of(network, precision) is { } precise; precision.Double())
        {
            if (!precise.Factor(BigFloat.One + precision.Rounding))
            {
                return null;
            }

            if (!precise.Factor(BigFloat.One))
            {
                continue;
            }

            Values values = precise.SolveExits(average: 0);
            if (values.Sensitivity > MostSensitivity)
            {
                return values with { Errors = null };
            }

            if (values.IsExact)
            {
                return values;
            }
        }

        return rough;
    }

    private OpenAnswer SolveDiscounted()
    {
        int[] all = [.. Enumerable.Range(0, table.Count)];
        Network network = equations.Within(equations.Within(all).Sources.WithWayOn());
        if (network.Count == 0)
        {
            return OpenAnswer.Hopeless(table.Count);
        }

        double[] costs = [.. all.Select(_ => double.PositiveInfinity)];
        Values values = equations.NewtonOn(network).Solve(new double[network.Count]);
        double level = values.Costs.Min();
        Values Lower(Values own, double by) => own with { Costs = Array.ConvertAll(own.Costs, cost => cost - by) };
        if (Lower(values, level).AreDifferencesExact || !double.IsFinite(level))
        {
            return OpenAnswer.Of(network, values, costs) with { IsExact = double.IsFinite(level) };
        }

        // With γ near 1, v is so large that the differences which make the policy lose their digits. So its level is taken out.
        Network levelled = equations.Within(network.Members, rebate: level * (1 - network.Discount));
        Values rest = equations.NewtonOn(levelled).Solve(Lower(values, level).Costs);
        return OpenAnswer.Of(network, Lower(rest, -level), costs) with
        {
            IsExact = rest.AreDifferencesExact,
            Iterations = values.Iterations + rest.Iterations,
        };
    }

    private List<int> FindCheapest(Network network)
    {
        if (table.IsGoal(0))
        {
            return [0];
        }

        (double Cost, int Goal)[] exits = Array.ConvertAll(network.Members, CheapestExit);
        int[] next = new CheapestPaths(network, share: 1, ignoresGains: false, [.. exits.Select(exit => exit.Cost)]).Next;
        List<int> path = [0];
        while (next[path[^1]] >= 0)
        {
            path.Add(next[path[^1]]);
        }

        return [.. path.Select(state => network.Members[state]), exits[path[^1]].Goal];
    }

    private (double Cost, int Goal) CheapestExit(int state)
    {
        (double Cost, int Goal) best = (double.PositiveInfinity, -1);
        ReadOnlySpan<int> targets = table.Targets(state);
        for (int move = 0; move < targets.Length; move++)
        {
            double cost = table.Cost(targets[move]) - Math.Log(table.Probabilities(state)[move]);
            best = table.IsGoal(targets[move]) && cost < best.Cost ? (cost, targets[move]) : best;
        }

        return best;
    }
}
