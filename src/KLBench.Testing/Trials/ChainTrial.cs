using KLBench.Numerics;
using static System.FormattableString;

namespace KLBench.Testing;

/// <summary>Walkers on a ring of cells, who start in cell 0 and step forwards or stay, with a cost for each cell.</summary>
/// <param name="agents">The number of walkers.</param>
/// <param name="horizon">The number of moves.</param>
/// <param name="costs">What each cell costs a walker at every time after the start.</param>
/// <param name="meetingCost">The cost at the end if all share a cell.</param>
internal sealed class ChainTrial(int agents, int horizon, double[] costs, double meetingCost) : Trial
{
    public const string PolicyName = "the first move";

    private const double StayProbability = 0.25;

    private readonly Walk chain = new(agents, horizon, costs, meetingCost);

    public override Answers Parts => Answers.Marginals | Answers.Policy;

    public override Reading Truth => field ??= Enumerate();

    public override string Describe() =>
        Invariant($"The model: {agents} walkers start in cell 0 of a ring of {costs.Length}, and make {horizon} moves, ")
        + Invariant($"each staying with probability {StayProbability} or stepping on. After the start the cells cost ")
        + string.Join(", ", costs.Take(8).Select(cost => Invariant($"{cost}")))
        + Invariant($" each, and ending in one cell costs {meetingCost}.");

    public override Reading Solve(ISolver solver, Arguments settings, SolverContext context) =>
        Read(chain, ((IChainSolver)solver).Solve(chain, settings, context));

    /// <summary>The answer for a chain whose agents have one coordinate each.</summary>
    public static Reading Read(Chain chain, ChainSolution solution)
    {
        var beliefs = new Dictionary<string, Belief>();
        foreach ((int time, double[][] slice) in (solution.Marginals ?? []).Index())
        {
            foreach ((int agent, double[] marginal) in slice.Index())
            {
                beliefs[NameOf(time, agent)] = new Belief(marginal);
            }
        }

        Answers parts = beliefs.Count == (chain.Horizon + 1) * chain.Agents.Count ? Answers.Marginals : 0;
        if (solution.Policy is { } policy)
        {
            beliefs[PolicyName] = new Belief(policy.MoveProbabilities(0, 0, [.. chain.Start]));
        }

        return new Reading(solution.LogZ, beliefs)
        {
            Solution = solution,
            Parts = parts | (solution.Policy is null ? 0 : Answers.Policy),
        };
    }

    public static string NameOf(int time, int agent) => Invariant($"walker {agent} at time {time}");

    /// <summary>Bit time · agents + agent of a path's number says whether that walker steps.</summary>
    private Reading Enumerate()
    {
        var paths = new List<(int[][] States, Wide Weight)>();
        for (int steps = 0; steps < 1 << (horizon * agents); steps++)
        {
            List<int[]> states = [new int[agents]];
            double logWeight = 0;
            for (int time = 0; time < horizon; time++)
            {
                int[] moves = [.. Enumerable.Range(time * agents, agents).Select(bit => (steps >> bit) & 1)];
                states.Add([.. states[^1].Zip(moves, (cell, move) => (cell + move) % costs.Length)]);
                logWeight += moves.Sum(move =>
                    Math.Log(move == 0 ? StayProbability : 1 - StayProbability)) - chain.Cost(time + 1, states[^1]);
            }

            paths.Add(([.. states], Wide.Exp(logWeight)));
        }

        Wide total = paths.Aggregate(default(Wide), (sum, path) => sum + path.Weight);
        var beliefs = new Dictionary<string, Belief>();
        foreach ((int time, int agent) in Enumerable.Range(0, (horizon + 1) * agents).Select(index => Math.DivRem(index, agents)))
        {
            var shares = new double[costs.Length];
            paths.ForEach(path => shares[path.States[time][agent]] += total.IsZero ? 0 : (path.Weight / total).ToDouble());
            beliefs[NameOf(time, agent)] =
                new Belief(shares, Forbidden: [.. costs.Select(cost => time > 0 && double.IsInfinity(cost))]);
        }

        Belief first = beliefs[NameOf(1, 0)];
        beliefs[PolicyName] = new Belief(first.Values[..2], Forbidden: first.Forbidden?[..2]);
        return new Reading(total.Log(), beliefs);
    }

    private sealed class Walk(int count, int horizon, double[] costs, double meetingCost) : Chain
    {
        public override int Horizon => horizon;

        public override IReadOnlyList<int> Start { get; } = new int[count];

        public override IReadOnlyList<Agent> Agents { get; } = [.. Enumerable.Repeat(new Walker(costs.Length), count)];

        public override double Cost(int time, ReadOnlySpan<int> state)
        {
            double meeting = time == horizon && state.Count(state[0]) == state.Length ? meetingCost : 0;
            return time == 0 ? 0 : meeting + state.ToArray().Sum(cell => costs[cell]);
        }
    }

    private sealed class Walker(int cells) : Agent
    {
        public override IReadOnlyList<int> Sizes { get; } = [cells];

        public override int ActionCount => 2;

        public override void ListMoves(int time, ReadOnlySpan<int> state, MoveList moves)
        {
            moves.Add(0, StayProbability, state[0]);
            moves.Add(1, 1 - StayProbability, (state[0] + 1) % cells);
        }
    }
}
