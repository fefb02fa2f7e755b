using System.Runtime.CompilerServices;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>The memory that a solve needs, from the chain's counts alone.</summary>
internal sealed class MemoryEstimate
{
    private readonly Chain chain;

    public MemoryEstimate(Chain chain, Answers wanted)
    {
        this.chain = chain;
        States = chain.Agents.Aggregate(1.0, (count, agent) => count * agent.StateCount);
        double slices = chain.Horizon + 1.0;

        // One stored message per time, and three working vectors: two for the sums and one for e^{−R}.
        Bytes = States * ((slices * sizeof(double)) + (3 * Unsafe.SizeOf<Wide>()));
        foreach (Agent agent in chain.Agents)
        {
            Bytes += (agent.MoveCount * (sizeof(int) + sizeof(double))) + (agent.StateCount * sizeof(int));
            if (wanted.HasFlag(Answers.Marginals))
            {
                Bytes += agent.StateCount * (sizeof(double) + (agent.Sizes.Count * sizeof(int)));
                Bytes += slices * sizeof(double) * agent.Sizes.Sum(size => (double)size);
            }
        }
    }

    public double States { get; }

    public double Bytes { get; }

    /// <summary>Why the solve should not start, or null if it fits.</summary>
    public string? Refusal(SolverContext context)
    {
        string work = FormattableString.Invariant($"{MemoryBudget.FormatCount(States)} states over {chain.Horizon} steps");
        if (Bytes > context.MemoryBudgetBytes)
        {
            return MemoryBudget.Explain(work, ByteSize.Format(Bytes), context);
        }

        double longest = chain.Agents.Max(agent => Math.Max(agent.MoveCount, agent.StateCount * agent.Sizes.Count));
        return Math.Max(States, longest) >= Array.MaxLength
            ? $"{work} would need {ByteSize.Format(Bytes)}, in arrays longer than the runtime allows."
            : null;
    }
}
