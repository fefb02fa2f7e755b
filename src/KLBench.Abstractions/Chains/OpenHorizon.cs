namespace KLBench;

/// <summary>The control problems that have no fixed number of moves (Todorov, 2007 and 2009).</summary>
public enum OpenHorizon
{
    /// <summary>A path ends on first reaching a goal, where z = e^{−R}. Elsewhere z(x) = e^{−R(x)} Σ q(x'|x) z(x').</summary>
    FirstExit,

    /// <summary>v(x) = R(x) − log Σ q(x'|x) e^{−γ v(x')}.</summary>
    Discounted,

    /// <summary>e^{−c} z = e^{−R} Q z on the states that the start can reach, where c is the least cost of a step.</summary>
    Average,
}
