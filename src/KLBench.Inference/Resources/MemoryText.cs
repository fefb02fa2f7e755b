using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>Words the answer of a solver that would not fit, in the units that the harness uses.</summary>
public static class MemoryText
{
    /// <inheritdoc cref="MemoryBudget.Explain"/>
    public static string Explain(string work, string need, SolverContext context) => MemoryBudget.Explain(work, need, context);

    /// <inheritdoc cref="ByteSize.Format"/>
    public static string FormatBytes(double bytes) => ByteSize.Format(bytes);

    /// <inheritdoc cref="MemoryBudget.FormatCount"/>
    public static string FormatCount(double count) => MemoryBudget.FormatCount(count);
}
