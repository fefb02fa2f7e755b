namespace KLBench;

/// <summary>How a solve ended. The first three are answers.</summary>
public enum SolveStatus
{
    /// <summary>The method finished and its own checks passed.</summary>
    Converged,

    /// <summary>The method stopped without passing its checks. Its last estimates are given.</summary>
    NotConverged,

    /// <summary>Z is proven to be zero.</summary>
    Infeasible,

    /// <summary>The solve was cancelled. Its last estimates may be given.</summary>
    Timeout,

    /// <summary>The solve does not fit in its memory budget.</summary>
    OutOfMemory,

    /// <summary>The solver cannot take this model.</summary>
    Unsupported,

    /// <summary>The solver failed.</summary>
    Crashed,
}
