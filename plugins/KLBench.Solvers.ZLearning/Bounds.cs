using KLBench.Inference;

namespace KLBench.Solvers.ZLearning;

/// <summary>What the residuals prove about the learner's answer.</summary>
/// <param name="Below">The most by which the true log Z lies below its estimate.</param>
/// <param name="Above">The most by which it lies above.</param>
/// <param name="Elsewhere">The most error in the cost to go, after the first move or in any state that is wanted.</param>
internal sealed record Bracket(double Below, double Above, double Elsewhere)
{
    public static Bracket Unknown { get; } = new(double.PositiveInfinity, double.PositiveInfinity, double.PositiveInfinity);

    public static Bracket Certain { get; } = new(0, 0, 0);
}

/// <summary>
/// Certain bounds, from how far every state is from meeting its equation. The learner's own paths cannot show its error, since
/// its policy avoids just the states that it underrates. These hold however rarely it goes there.
/// </summary>
/// <param name="learner">It is only read.</param>
/// <param name="coversAll">Whether the cost to go of every state is part of the answer.</param>
internal sealed class Bounds(Learner learner, bool coversAll)
{
    private readonly StateTable table = learner.Table;

    // T v − v and its rounding, by state, and the learner's policy P, by arc.
    private (double Value, double Rounding)[] residuals = [];
    private double[] policy = [];

    // τ: about the mean steps under P to a goal or an anchor. Any τ gives true bounds, and a good one gives close ones.
    private double[] steps = [];
    private HashSet<int> anchors = [];

    public bool CoversAll => coversAll;

    /// <summary>The arcs that its sweeps have read.</summary>
    public long Arcs { get; private set; }

    /// <param name="sweeps">The most that it may spend on τ, which carries on from the last call.</param>
    public Bracket Find(long sweeps)
    {
        if (!ReadResiduals())
        {
            return Bracket.Unknown;
        }

        int[] live = [.. Enumerable.Range(0, table.Count).Where(IsLive)];
        if (live.Length == 0 || double.IsInfinity(learner.CostToGo(0)))
        {
            return Bracket.Certain;
        }

        double least = live.Min(state => residuals[state].Value - residuals[state].Rounding);
        double most = live.Max(state => residuals[state].Value + residuals[state].Rounding);
        if (learner.Horizon == OpenHorizon.FirstExit)
        {
            return BoundExit(live, 0, 0, sweeps);
        }

        if (learner.Horizon == OpenHorizon.Discounted)
        {
            // T (v + k) = T v + γ k, so the residuals add up to a geometric series at most.
            double below = Math.Max(0, most) / (1 - table.States.Discount);
            double above = Math.Max(0, -least) / (1 - table.States.Discount);
            return new Bracket(below, above, Math.Max(below, above));
        }

        // c lies between the least and the largest residual (Collatz and Wielandt). Given c, z is a first exit to the anchors.
        anchors = ChooseAnchors();
        Bracket anchored = BoundExit([.. live.Except(anchors)], least, most, sweeps);

        // If one end is cheaper than another by any amount, it takes all the weight.
        bool mayTip = anchors.Count > 1 && most - least > 1e-12 * (1 + Math.Abs(most));
        return new Bracket(
            Math.Max(0, most - learner.Average),
            Math.Max(0, learner.Average - least),
            mayTip ? double.PositiveInfinity : anchored.Elsewhere + Math.Max(anchored.Below, anchored.Above));
    }

    private bool IsLive(int state) => !double.IsNaN(residuals[state].Value);

    /// <summary>False while a state is untried, or disagrees with its successors on whether z is 0.</summary>
    private bool ReadResiduals()
    {
        if (!Enumerable.Range(0, table.Count).All(table.IsExpanded))
        {
            return false;
        }

        Array.Resize(ref residuals, table.Count);
        Array.Resize(ref steps, table.Count);
        Array.Resize(ref policy, table.ArcCount);
        for (int state = 0; state < table.Count; state++)
        {
            residuals[state] = learner.Residual(state, policy.AsSpan(table.ArcsOf(state)));
        }

        return !Array.Exists(residuals, residual => double.IsInfinity(residual.Value));
    }

    /// <summary>
    /// With ρ = e^{c − residual}, a step takes z (1 + k τ) to ρ z (1 + k P τ). That is no larger wherever k (τ − ρ P τ) ≥ ρ − 1.
    /// Steps are monotone, so the true z lies below it if that holds in every state, and likewise above z (1 − k τ).
    /// </summary>
    /// <param name="free">The states whose z is not fixed.</param>
    /// <param name="least">The least that c, the rebate on each step, may be.</param>
    /// <param name="most">The most.</param>
    /// <param name="sweeps">For τ.</param>
    private Bracket BoundExit(int[] free, double least, double most, long sweeps)
    {
        CountSteps(free, sweeps);
        (double down, double up) = (0, 0);
        foreach (int state in free)
        {
            (double residual, double rounding) = residuals[state];
            double largest = Math.Exp(most - residual + rounding);
            double margin = steps[state] - (largest * StepsAhead(state));
            if (!(margin > 0))
            {
                return Bracket.Unknown;
            }

            down = Math.Max(down, (1 - Math.Exp(least - residual - rounding)) / margin);
            up = Math.Max(up, (largest - 1) / margin);
        }

        double Below(double length) => 0 - Math.Log(Math.Max(0, 1 - (down * length)));
        double Above(double length) => Math.Log(1 + (up * length));
        double far = coversAll ? steps.Max() : StepsAhead(0);
        return new Bracket(Below(steps[0]), Above(steps[0]), Math.Max(Below(far), Above(far)));
    }

    /// <summary>Repeats τ = 1 + P τ in all states at once, so that τ grows evenly and its margins are soon positive.</summary>
    private void CountSteps(int[] free, long sweeps)
    {
        const double Settled = 0.05;
        var next = new double[steps.Length];
        Array.ForEach(free, state => next[state] = steps[state]);
        next.CopyTo(steps, 0);
        for (double change = 1; change > Settled && sweeps > 0; sweeps--)
        {
            change = 0;
            foreach (int state in free)
            {
                double growth = 1 + StepsAhead(state) - steps[state];
                next[state] = steps[state] + (growth * StayOf(state));
                change = Math.Max(change, Math.Abs(growth));
            }

            (steps, next) = (next, steps);
            Arcs += table.ArcCount;
        }
    }

    /// <summary>For a first exit, whose stays the learner sums too: the mean length of one.</summary>
    private double StayOf(int state)
    {
        int stay = learner.Horizon == OpenHorizon.FirstExit ? table.Targets(state).IndexOf(state) : -1;
        double leaving = stay < 0 ? 1 : 1 - policy.AsSpan(table.ArcsOf(state))[stay];
        return leaving > 0 ? 1 / leaving : 1;
    }

    private double StepsAhead(int state)
    {
        ReadOnlySpan<int> targets = table.Targets(state);
        ReadOnlySpan<double> shares = policy.AsSpan(table.ArcsOf(state));
        double sum = 0;
        for (int move = 0; move < targets.Length; move++)
        {
            sum += shares[move] * steps[targets[move]];
        }

        return sum;
    }

    /// <summary>The most visited state of each class that cannot be left. The last choice is favoured, for its τ.</summary>
    private HashSet<int> ChooseAnchors()
    {
        bool IsClosed(int[] members) => members
            .SelectMany(state => table.Targets(state).ToArray())
            .All(next => !IsLive(next) || Array.BinarySearch(members, next) >= 0);
        return [.. Classes.Of(table)
            .Where(members => IsLive(members[0]) && IsClosed(members))
            .Select(members => members.MaxBy(state => learner.VisitsTo(state) * (anchors.Contains(state) ? 2 : 1)))];
    }
}
