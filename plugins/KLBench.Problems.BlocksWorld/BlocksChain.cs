using System.Runtime.CompilerServices;

namespace KLBench.Problems.BlocksWorld;

/// <summary>The chain view: one agent, whose coordinates are the heights.</summary>
internal sealed class BlocksChain(BlocksTask task) : Chain
{
    private readonly double[] stackCosts = task.StackCosts();

    public override int Horizon => task.Horizon;

    public override IReadOnlyList<int> Start => task.Initial;

    public override IReadOnlyList<Agent> Agents { get; } = [new Stacker(task.Stacks, task.Blocks)];

    public override bool IsStationary => true;

    public override IReadOnlyList<int[]> Symmetries => [.. Ring.Symmetries(task.Stacks).Where(KeepsGoal)];

    public override int FewestMovesToEnd(ReadOnlySpan<int> state) => task.Goal is { } goal ? Ring.Distance(state, goal) : 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Cost(int time, ReadOnlySpan<int> state)
    {
        if (time == Horizon && task.Goal is { } goal && !state.SequenceEqual(goal))
        {
            return double.PositiveInfinity;
        }

        double cost = 0;
        foreach (int height in state)
        {
            cost += stackCosts[height];
        }

        return cost;
    }

    public override ICostEstimate? CreateCostEstimate(CancellationToken cancellation) =>
        GatheringEstimate.Suits(task) ? new GatheringEstimate(task, cancellation) : null;

    private bool KeepsGoal(int[] symmetry) =>
        task.Goal is not { } goal || symmetry.Select(stack => goal[stack]).SequenceEqual(goal);
}
