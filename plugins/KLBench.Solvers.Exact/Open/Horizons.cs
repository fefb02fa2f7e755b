using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>Solves a table of states under each kind of horizon.</summary>
internal sealed class Horizons(Equations equations, bool wantsCheapest)
{
    private const string Gains = "some loop gains more from negative costs than it loses in probability";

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
        if (values is null)
        {
            return OpenAnswer.Failed($"The sum over paths diverges, so there is no least cost: {Gains}.");
        }

        bool mayDiverge = network.Costs.Any(cost => cost < 0) || network.Leaks.Any(leak => leak < 0);
        if (values is { IsStable: false, Errors: null } && mayDiverge)
        {
            return OpenAnswer.Failed($"The sum over paths diverges, or is too near to that to tell: {Gains}, or as much.");
        }

        var answer = OpenAnswer.Of(network, values, costs);
        return wantsCheapest && double.IsFinite(answer.Cost) ? answer with { Cheapest = FindCheapest(network) } : answer;
    }

    private OpenAnswer SolveDiscounted()
    {
        static double Hopeless(int state) => double.PositiveInfinity;
        int[] all = [.. Enumerable.Range(0, table.Count)];
        Network network = equations.Among(equations.Among(all, Hopeless).Sources.WithWayOn(), Hopeless);
        return network.Count == 0
            ? OpenAnswer.Hopeless(table.Count)
            : OpenAnswer.Of(network, equations.NewtonOn(network).Solve(new double[network.Count]), [.. all.Select(Hopeless)]);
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
