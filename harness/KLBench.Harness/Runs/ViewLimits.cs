using KLBench.Formats;
using KLBench.Hosting;
using KLBench.Numerics;

namespace KLBench.Harness;

/// <summary>Refuses a view that cannot fit, from the size that its problem states and before any of it is built.</summary>
internal static class ViewLimits
{
    // A factor, its scope and two references to it; a variable's size, twice.
    private const double FactorBytes = 80;
    private const double VariableBytes = 8;

    // For a solver's own copy of an entry, with its states.
    private const double WorkingBytes = 64;

    /// <summary>Why a solver's view does not fit in a run's memory, or null if it may.</summary>
    public static string? Refusal(LoadedInstance loaded, ConfiguredSolver solver, Limits limits) =>
        Refusal(loaded, solver, limits, View.Choose(loaded.Views, solver));

    /// <summary>For a solver that can do without the factor graph: whether there is room to work on it too.</summary>
    public static bool IsGraphWorthBuilding(LoadedInstance loaded, ConfiguredSolver solver, Limits limits) =>
        Refusal(loaded, solver, limits, Views.FactorGraph) is null
        && !(WorkingBytes * loaded.Instance.SizeOf(Views.FactorGraph)?.Entries > limits.MemoryBudget());

    private static string? Refusal(LoadedInstance loaded, ConfiguredSolver solver, Limits limits, Views view)
    {
        if (view == Views.None || loaded.Instance.SizeOf(view) is not { } size)
        {
            return null;
        }

        double marginals = solver.Solver.Answers.HasFlag(Answers.Marginals) ? sizeof(double) * size.States : 0;
        double bytes = BytesOf(size) + marginals;
        string with = marginals > 0 ? " with its marginals" : "";
        return bytes > limits.MemoryBudget()
            ? $"{Describe(view, size)} would need at least {ByteSize.Format(bytes)}{with}, "
                + $"and the memory limit is {ByteSize.Format(limits.MemoryBudget())}."
            : null;
    }

    /// <exception cref="InputException">The factor graph is too large to build, or for that file's format.</exception>
    public static void CheckExport(Instance instance, string path)
    {
        ViewSize size = instance.SizeOf(Views.FactorGraph) ?? new ViewSize();
        ModelFile.CheckWritable(path, size.Entries, size.DenseEntries);
        long budget = new Limits().MemoryBudget();
        if (BytesOf(size) > budget)
        {
            throw new InputException($"{Describe(Views.FactorGraph, size)} would need at least {ByteSize.Format(BytesOf(size))}. "
                + $"The limit is half of this machine's memory, {ByteSize.Format(budget)}.");
        }
    }

    private static double BytesOf(ViewSize size) => size.Bytes + (FactorBytes * size.Factors) + (VariableBytes * size.Variables);

    private static string Describe(Views view, ViewSize size) => view == Views.FactorGraph && size.Factors > 0
        ? $"A factor graph of {MemoryBudget.FormatCount(size.Variables)} variables "
            + $"and {MemoryBudget.FormatCount(size.Factors)} factors"
        : $"The {Names.Of(view)} view";
}
