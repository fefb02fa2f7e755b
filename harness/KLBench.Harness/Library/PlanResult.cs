using KLBench.Control;

namespace KLBench.Harness;

/// <summary>The trajectory of a solver's most probable actions.</summary>
public sealed class PlanResult
{
    private readonly Plan plan;

    internal PlanResult(Plan plan) => this.plan = plan;

    /// <summary>The state at each time from 0, to T or as far as it could go.</summary>
    public IReadOnlyList<double[]> States => plan.States;

    /// <summary>Minus the log weight of the trajectory; null if it is not valid.</summary>
    public double? Cost => plan.Cost;

    /// <summary>Why it is not valid; null if it is.</summary>
    public string? Failure => plan.Failure;

    /// <summary>Whether every solve along it converged.</summary>
    public bool Converged => plan.Converged;
}
