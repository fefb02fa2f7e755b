using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>The memory that a solve needs.</summary>
internal sealed class MemoryEstimate
{
    // For each state: its probability, and two vectors of doubles.
    private const int ForwardBytes = 24;

    // What the collector needs beside the arrays.
    private const double Margin = 1.1;

    private readonly Chain chain;
    private readonly double slotBytes;
    private readonly double fixedBytes;
    private readonly double wideBytes;
    private readonly double messageBytes;
    private readonly double longestArray;

    /// <param name="chain">The problem.</param>
    /// <param name="countAt">The length of the message at each time.</param>
    /// <param name="matrixBytes">The size of q.</param>
    /// <param name="needs">Whether marginals, or the policy in all states, are to be read.</param>
    /// <param name="thresholds">Says when to skip messages.</param>
    /// <param name="space">The states, if they have been found.</param>
    private MemoryEstimate(
        Chain chain, Func<int, double> countAt, double matrixBytes, Answers needs, Thresholds thresholds, ReachedSpace? space)
    {
        this.chain = chain;
        double states = countAt(chain.Horizon);
        double share = states / JointStates(chain);
        slotBytes = states * sizeof(double);
        bool isLarge = (chain.Horizon + 1.0) * slotBytes >= thresholds.SkippingBytes;
        int Stride() => space is null ? Stages.AffordableStride(chain) : Cone.AffordableStride(space, thresholds.ConeStates);
        Stages = new Stages(chain.Horizon, isLarge && needs == Answers.None ? Stride() : 1);
        messageBytes = Enumerable.Range(0, Stages.Last + 1).Sum(stage => sizeof(double) * countAt(Stages.TimeOf(stage)));
        wideBytes = states * (Recursion.WideBytes + (needs.HasFlag(Answers.Marginals) ? Recursion.WideBytes / 2 : 0));

        // e^{−R}, and with several agents a vector for the sums between them.
        fixedBytes = matrixBytes + ((Checkpoints.WorkingSlots + Math.Min(2, chain.Agents.Count)) * slotBytes);
        fixedBytes += space is null ? 0 : Cone.Bytes(states, Stages.Stride);
        if (needs.HasFlag(Answers.Marginals) && double.IsFinite(states))
        {
            fixedBytes += (states * ForwardBytes) + CoordinateMarginals.Bytes(chain, share);
        }

        longestArray =
            Math.Max(states, share * chain.Agents.Max(agent => Math.Max(agent.MoveCount, agent.StateCount * agent.Sizes.Count)));
    }

    public Stages Stages { get; }

    /// <summary>With the fewest checkpoints.</summary>
    private double LeastBytes => Margin * (fixedBytes + Math.Min(messageBytes, Checkpoints.FewestSlots(Stages) * slotBytes));

    private string Work =>
        FormattableString.Invariant($"{MemoryText.FormatCount(JointStates(chain))} states over {chain.Horizon} steps");

    public static double JointStates(Chain chain) => chain.Agents.Aggregate(1.0, (count, agent) => count * agent.StateCount);

    /// <summary>From the chain's counts alone, for a share of its states.</summary>
    public static MemoryEstimate Of(Chain chain, Answers needs, Thresholds thresholds, double share = 1)
    {
        double states = share * JointStates(chain);
        int copies = needs.HasFlag(Answers.Marginals) && chain.Agents.Count > 1 ? 2 : 1;
        double matrixBytes =
            copies * chain.Agents.Sum(agent => (agent.MoveCount * SparseRows.BytesPerEntry) + (agent.StateCount * sizeof(int)));
        return new MemoryEstimate(chain, _ => states, share * matrixBytes, needs, thresholds, space: null);
    }

    public static MemoryEstimate Of(ReachedSpace space, Answers needs, Thresholds thresholds) =>
        new(space.Chain, time => space.Count(time), space.Bytes, needs, thresholds, space);

    /// <summary>The stages whose messages can be held at once.</summary>
    public int Slots(SolverContext context)
    {
        double room = (context.MemoryBudgetBytes / Margin) - fixedBytes - (RefusalOfWide(context) is null ? wideBytes : 0);
        return room >= messageBytes ? Stages.Last + 1 : (int)(room / slotBytes);
    }

    public double Bytes(SolverContext context) => LeastBytes > context.MemoryBudgetBytes
        ? LeastBytes
        : Margin * (fixedBytes + Math.Min(messageBytes, Slots(context) * slotBytes));

    /// <summary>Why the solve should not start, or null if it fits.</summary>
    public string? Refusal(SolverContext context, string qualifier = "about")
    {
        string need = $"{qualifier} {MemoryText.FormatBytes(LeastBytes)}";
        if (LeastBytes > context.MemoryBudgetBytes)
        {
            return MemoryText.Explain(Work, need, context);
        }

        return longestArray >= Array.MaxLength ? $"{Work} would need {need}, in arrays longer than the runtime allows." : null;
    }

    /// <summary>Why it cannot go on if its weights leave the range of a double, or null if it can.</summary>
    public string? RefusalOfWide(SolverContext context) => LeastBytes + (Margin * wideBytes) > context.MemoryBudgetBytes
        ? MemoryText.Explain(
            $"{Work}, with weights beyond a double's range,",
            $"about {MemoryText.FormatBytes(LeastBytes + (Margin * wideBytes))}",
            context)
        : null;
}
