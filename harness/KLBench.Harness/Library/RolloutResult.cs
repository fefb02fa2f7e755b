using KLBench.Control;

namespace KLBench.Harness;

/// <summary>What it costs to steer with a solver. For an exact one, the mean is −log Z.</summary>
public sealed class RolloutResult
{
    private readonly PolicyCost cost;

    internal RolloutResult(PolicyCost cost) => this.cost = cost;

    /// <summary>The mean cost; null if any rollout failed, since the others' mean would flatter, or was cut short.</summary>
    public double? Mean => cost.Mean;

    /// <summary>The standard error of the mean; null with no mean, or with one rollout.</summary>
    public double? StandardError => cost.StandardError;

    /// <summary>The rollouts that broke a rule or missed the goal.</summary>
    public int FailedRollouts => cost.FailedRollouts;
}
