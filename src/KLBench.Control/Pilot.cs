using System.Text.Json.Serialization;
using KLBench.Numerics;

namespace KLBench.Control;

/// <summary>The trajectory of most probable actions.</summary>
/// <param name="States">T + 1 joint states, or fewer if it could not go on or has exited.</param>
/// <param name="Cost">−log ψ of the states; null if it is not valid.</param>
/// <param name="Converged">Whether every solve along it converged.</param>
/// <param name="Failure">Why it is not valid.</param>
internal sealed record Plan(IReadOnlyList<double[]> States, double? Cost, bool Converged, string? Failure)
{
    public bool Valid => Failure is null;

    /// <summary>Whether it is certain that no plan costs less.</summary>
    public bool IsCheapest { get; init; }

    /// <summary>For each step, the solver's probability of each of the first agent's actions.</summary>
    [JsonIgnore]
    public IReadOnlyList<double[]> Actions { get; init; } = [];
}

/// <summary>The mean of log p̂ − log ψ over rollouts. One failure leaves no mean: the survivors' would flatter.</summary>
internal sealed record PolicyCost(double? Mean, double? StandardError, int Rollouts, int FailedRollouts);

/// <summary>Plays a control problem under a controller, the same way for every solver.</summary>
internal sealed class Pilot(Chain chain, int seed, CancellationToken cancellation)
{
    private const double TieTolerance = 1e-9;

    public Plan Decode(IController controller)
    {
        var random = new SeededRandom(seed, stream: 10);
        HashSet<string> sinceLastTie = [];
        Flight flight = Fly(controller, (probabilities, trajectory) =>
        {
            double bar = probabilities.Max() * (1 - TieTolerance);
            int[] ties = [.. Enumerable.Range(0, probabilities.Length).Where(option => probabilities[option] >= bar)];
            if (ties.Length > 1)
            {
                sinceLastTie.Clear();
            }
            else if (chain is Unrolled { MustExit: true } && !sinceLastTie.Add(trajectory.Situation))
            {
                trajectory.Fail("the most probable moves go round in a loop.");
            }

            return ties[random.Next(ties.Length)];
        });
        Trajectory path = flight.Trajectory;
        double[][] states = [.. path.States.Select(state => chain.PositionOf(state))];
        return new Plan(states, path.Failure is null ? path.StateCost : null, flight.Converged, path.Failure)
        {
            Actions = [.. flight.FirstAgentAdvice.Select(advice => advice.ByAction(chain.Agents[0].ActionCount))],
        };
    }

    /// <summary>A valid plan as it is. In place of another, the first valid one that the answer holds, if it holds any.</summary>
    /// <param name="plan">The plan that was decoded.</param>
    /// <param name="route">The solver's most probable trajectory.</param>
    /// <param name="policy">Its policy.</param>
    /// <param name="status">How its solve ended.</param>
    /// <param name="context">What it was given.</param>
    public Plan Mend(Plan plan, IReadOnlyList<int[]>? route, IPolicy? policy, SolveStatus status, SolverContext context)
    {
        Plan? Follow(IReadOnlyList<int[]>? states) =>
            states is not null && Decode(new RouteController(chain, states, status)) is { Valid: true } valid ? valid : null;

        return plan.Valid ? plan
            : Follow(route) ?? Follow(policy is null ? null : new PlanSearch(chain, policy, context).Find()) ?? plan;
    }

    /// <summary>Each rollout's log p̂ − log ψ, both over actions; null where it failed.</summary>
    /// <param name="controller">Steers.</param>
    /// <param name="count">The rollouts.</param>
    /// <param name="close">Makes a rollout's cost from that of its steps and its last state, or NaN if it cannot.</param>
    public IEnumerable<double?> Rollouts(IController controller, int count, Func<double, int[], double>? close = null)
    {
        var random = new SeededRandom(seed, stream: 11);
        for (int rollout = 0; rollout < count; rollout++)
        {
            Flight flight = Fly(controller, (probabilities, _) => Draw(probabilities, random));
            double cost = flight.LogProbability + flight.Trajectory.ActionCost;
            yield return flight.Trajectory.Failure is null ? close?.Invoke(cost, flight.Trajectory.State) ?? cost : null;
        }
    }

    public static PolicyCost Summarize(IReadOnlyList<double?> costs)
    {
        double[] finished = [.. costs.OfType<double>()];
        if (finished.Length < costs.Count || Array.Exists(finished, double.IsNaN))
        {
            return new PolicyCost(null, null, costs.Count, costs.Count - finished.Length);
        }

        double mean = finished.Average();
        double squares = finished.Sum(cost => (cost - mean) * (cost - mean));
        return new PolicyCost(
            mean, costs.Count > 1 ? Math.Sqrt(squares / (costs.Count - 1) / costs.Count) : null, costs.Count, 0);
    }

    private static int Draw(double[] probabilities, SeededRandom random)
    {
        double rest = random.NextDouble();
        int option = 0;
        for (; option < probabilities.Length - 1 && rest >= probabilities[option]; option++)
        {
            rest -= probabilities[option];
        }

        return option;
    }

    private Flight Fly(IController controller, Func<double[], Trajectory, int> choose)
    {
        var trajectory = new Trajectory(chain);
        double logProbability = 0;
        bool converged = true;
        var firstAgentAdvice = new List<Advice>();
        while (!trajectory.IsOver)
        {
            Advice advice = controller.Advise(trajectory);
            cancellation.ThrowIfCancellationRequested();
            converged &= advice.Status == SolveStatus.Converged;
            if (advice.Actions.Length == 0)
            {
                trajectory.Fail(advice.Status == SolveStatus.Infeasible ? "no way on is left." : "the solver gave no beliefs.");
                break;
            }

            firstAgentAdvice.AddRange(trajectory.Agent == 0 && chain is not Unrolled ? [advice] : []);
            int option = choose(advice.Probabilities, trajectory);
            if (trajectory.IsOver)
            {
                break;
            }

            logProbability += trajectory.Weight * Math.Log(advice.Probabilities[option]);
            trajectory.Take(advice.Actions[option]);
        }

        return new Flight(trajectory, logProbability, converged, firstAgentAdvice);
    }

    private sealed record Flight(Trajectory Trajectory, double LogProbability, bool Converged, List<Advice> FirstAgentAdvice);
}
