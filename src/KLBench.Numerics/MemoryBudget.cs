using System.Globalization;

namespace KLBench.Numerics;

/// <summary>Words the answer of a solver that would not fit.</summary>
internal static class MemoryBudget
{
    /// <summary>The message for <see cref="SolveStatus.OutOfMemory"/>.</summary>
    /// <param name="work">What would not fit, such as "625 states over 10 steps".</param>
    /// <param name="need">The memory needed, such as "about 3 GB".</param>
    /// <param name="context">Holds the budget.</param>
    public static string Explain(string work, string need, SolverContext context) =>
        $"{work} would need {need}, and the limit leaves {ByteSize.Format(context.MemoryBudgetBytes)}.";

    /// <summary>A count with thousands separators, or with an exponent once it is huge.</summary>
    public static string FormatCount(double count) => double.IsFinite(count)
        ? count.ToString(count < 1e12 ? "N0" : "0.0e0", CultureInfo.InvariantCulture)
        : "over 1e308";
}
