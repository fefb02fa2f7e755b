using static System.FormattableString;

namespace KLBench.Differential;

/// <summary>Holds the product's answers to the plain version's.</summary>
internal sealed class Agreement(PlainSolution truth)
{
    private const double Tolerance = 1e-9;
    private const int Walks = 2;
    private const int Places = 5000;

    public static void Require(bool holds, FormattableString fault)
    {
        if (!holds)
        {
            throw new InvalidDataException(Invariant(fault));
        }
    }

    public void Check(Chain chain, ChainSolution solution)
    {
        CheckLogZ(solution);
        CheckMarginals(solution.Marginals);
        Require(solution.Policy is not null == double.IsFinite(truth.LogZ), $"there is a policy only if Z = 0");
        for (int walk = 0; walk < Walks && solution.Policy is { } policy; walk++)
        {
            Walk(chain, policy, new Random(walk));
        }
    }

    /// <summary>The start may reach only a corner of the states, so a full policy is also read all over them.</summary>
    public void CheckEverywhere(IPolicy policy)
    {
        var random = new Random(0);
        for (int place = 0; place < Places; place++)
        {
            (int time, int[] state) = truth.DrawPlace(random);
            string what = Invariant($"the cost to go of ({string.Join(',', state)}) at time {time}");
            RequireClose(policy.CostToGo(time, state), truth.CostToGo(time, state), what);
        }
    }

    public void Check(FactorGraph graph, FactorGraphSolution solution)
    {
        CheckLogZ(solution);
        if (solution.Marginals is { } rows && graph.Control is { } control)
        {
            CheckMarginals([.. control.States.Select(slice => Array.ConvertAll(slice, variable => rows[variable]))]);
        }
    }

    /// <summary>To 1e-9, and beyond 1,000 nats to twelve digits.</summary>
    private static void RequireClose(double found, double wanted, string what)
    {
        bool isClose = double.IsFinite(wanted) && Math.Abs(found - wanted) <= Tolerance * Math.Max(1, Math.Abs(wanted) / 1000);
        Require(isClose || found == wanted, $"{what} is {found}, and not {wanted}");
    }

    private void CheckLogZ(Solution solution)
    {
        SolveStatus due = double.IsFinite(truth.LogZ) ? SolveStatus.Converged : SolveStatus.Infeasible;
        Require(solution.Status == due && solution.IsExact, $"it ended {solution.Status}, and not {due}. {solution.Message}");
        RequireClose(solution.LogZ ?? double.NegativeInfinity, truth.LogZ, "log Z");
    }

    private void CheckMarginals(IReadOnlyList<double[][]>? marginals)
    {
        Require(marginals is null || marginals.Count == truth.Marginals.Length, $"the marginals have another number of times");
        foreach ((int time, double[][] slice) in (marginals ?? []).Index())
        {
            double[] found = [.. slice.SelectMany(row => row)];
            double[] wanted = [.. truth.Marginals[time].SelectMany(row => row)];
            Require(found.Length == wanted.Length, $"the marginals have other sizes");
            double gap = found.Zip(wanted, (one, other) => Math.Abs(one - other)).Aggregate(Math.Max);
            Require(gap <= Tolerance, $"a marginal at time {time} is off by {gap}");
        }
    }

    /// <summary>Follows the policy. In each step, log p − log q = log z_{t+1}(x') − log z_t(x) − R(x,t).</summary>
    private void Walk(Chain chain, IPolicy policy, Random random)
    {
        int[] state = [.. chain.Start];
        var moves = new MoveList();
        for (int time = 0; time < chain.Horizon; time++)
        {
            double costToGo = truth.CostToGo(time, state);
            RequireClose(policy.CostToGo(time, state), costToGo, Invariant($"the cost to go at time {time}"));
            double paid = truth.Cost(time, state);
            for (int agent = 0; agent < chain.Agents.Count; agent++)
            {
                Span<int> own = state.AsSpan(chain.CoordinatesOf(agent));
                moves.Load(chain.Agents[agent], time, own);
                double[] probabilities = policy.MoveProbabilities(time, agent, state);

                // The least of these exponential clocks is a draw from the policy.
                double[] clocks = [.. probabilities.Select(probability => -Math.Log(random.NextDouble()) / probability)];
                int move = Array.IndexOf(clocks, clocks.Min());
                paid += Math.Log(probabilities[move]) - Math.Log(moves.Probability(move));
                moves.Target(move).CopyTo(own);
            }

            RequireClose(paid + truth.CostToGo(time + 1, state), costToGo, Invariant($"the policy's cost at time {time}"));
        }
    }
}
