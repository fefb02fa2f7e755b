using static System.FormattableString;

namespace KLBench.Testing;

/// <summary>
/// A walker on a line of cells, who steps on or stays, each with probability 1/2. In the last cell it can only stay, and that is
/// the goal. All other cells cost the same.
/// </summary>
internal sealed class OpenChainTrial(OpenHorizon horizon, int cells, double cost, double lastCost) : Trial
{
    private const double Discount = 0.5;

    public override Answers Parts => Answers.Policy;

    public override Reading Truth => field ??= Work();

    public override string Describe() =>
        Invariant($"The model: {horizon}, for a walker who stays or steps on along {cells} cells, each with probability 1/2. ")
        + Invariant($"The last cell holds it, is the goal, and costs {lastCost}. ")
        + Invariant($"The others cost {cost}. Any discount is {Discount}.");

    public override Reading Solve(ISolver solver, Arguments settings, SolverContext context)
    {
        ChainSolution solution = ((IOpenChainSolver)solver).Solve(new Line(horizon, cells, cost, lastCost), settings, context);
        Dictionary<string, Belief> beliefs = solution.Policy is { } policy
            ? new() { [ChainTrial.PolicyName] = new Belief(policy.MoveProbabilities(0, 0, [0])) }
            : [];
        return new Reading(solution.LogZ, beliefs) { Solution = solution, Parts = beliefs.Count > 0 ? Parts : 0 };
    }

    /// <summary>Backwards along the line, with each cell's own equation solved by repeating it.</summary>
    private Reading Work()
    {
        double discount = horizon == OpenHorizon.Discounted ? Discount : 1;
        double average = horizon == OpenHorizon.Average ? lastCost : 0;
        double value = horizon == OpenHorizon.Discounted ? lastCost / (1 - Discount) : lastCost - average;
        double stays = 0;
        for (int cell = cells - 2; cell >= 0 && double.IsFinite(value); cell--)
        {
            double next = value;
            for (int repeat = 0; repeat < 200; repeat++)
            {
                double ratio = Math.Exp(discount * (next - value));
                stays = ratio / (1 + ratio);
                value = cost - average + (discount * next) + Math.Log(2 / (1 + ratio));
            }
        }

        double logZ = horizon == OpenHorizon.Average ? -average : -value;
        return new Reading(logZ, new() { [ChainTrial.PolicyName] = new Belief([stays, 1 - stays]) });
    }

    private sealed class Line(OpenHorizon horizon, int cells, double cost, double lastCost) : OpenChain
    {
        public override OpenHorizon Horizon => horizon;

        public override double Discount => OpenChainTrial.Discount;

        public override IReadOnlyList<int> Start => [0];

        public override IReadOnlyList<Agent> Agents { get; } = [new Walker(cells)];

        public override double Cost(ReadOnlySpan<int> state) => IsGoal(state) ? lastCost : cost;

        public override bool IsGoal(ReadOnlySpan<int> state) => state[0] == cells - 1;
    }

    private sealed class Walker(int cells) : Agent
    {
        public override IReadOnlyList<int> Sizes { get; } = [cells];

        public override int ActionCount => 2;

        public override void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves)
        {
            moves.Add(0, 0.5, state[0]);
            moves.Add(1, 0.5, Math.Min(state[0] + 1, cells - 1));
        }
    }
}
