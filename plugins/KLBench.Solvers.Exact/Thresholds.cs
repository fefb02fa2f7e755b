using System.Runtime.Intrinsics.X86;

namespace KLBench.Solvers.Exact;

/// <summary>The changes of method that lie too far out for a quick test to reach by size, so that tests can lower them.</summary>
internal sealed record Thresholds
{
    /// <summary>When all messages together are this large, only every few steps' are stored.</summary>
    public double SkippingBytes { get; init; } = 256 << 20;

    /// <summary>An entry between stored messages may depend on this many states, going by two samples.</summary>
    public int ConeStates { get; init; } = 20_000;

    /// <summary>Marginals need every state, symmetric or not. They come unasked up to this many entries of q visited.</summary>
    public double MarginalWork { get; init; } = 5e8;

    /// <summary>When all states would not fit, those within reach still may. The search for them goes this far.</summary>
    public int ProbedStates { get; init; } = 2_000_000;

    /// <summary>Rows are stored as windows if that takes no more of them than this. Only AVX-512 reads them quickly.</summary>
    public double WindowsPerEntry { get; init; } = Avx512F.IsSupported ? 0.5 : 0;

    /// <summary>An open chain is solved by iteration if elimination would take more products for each move.</summary>
    public double ProductsPerArc { get; init; } = 5000;

    /// <summary>The most work in long numbers, for an open chain that doubles cannot settle, in billions of steps.</summary>
    public double PreciseEffort { get; init; } = 20;
}
