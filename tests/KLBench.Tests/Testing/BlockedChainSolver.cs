namespace KLBench.Tests;

/// <summary>
/// Backward messages over the joint state, one agent at a time and in blocks, for agents with one coordinate.
/// </summary>
/// <param name="overwrites">Whether the last agent's pass writes each finished block over its own input.</param>
internal sealed class BlockedChainSolver(Func<Chain, SolverContext, bool> overwrites) : IChainSolver
{
    private const int BlockLength = 16_384;

    public string Name => "blocked";

    public string Summary => "";

    public Answers Answers => Answers.LogZ;

    public bool IsExact => true;

    public ChainSolution Solve(Chain chain, Arguments settings, SolverContext context)
    {
        int[] sizes = [.. chain.Agents.Select(agent => agent.Sizes[0])];
        int[] strides = [.. sizes.Select((_, agent) => sizes[(agent + 1)..].Aggregate(1, (count, size) => count * size))];
        var logs = new double[sizes[0] * strides[0]];
        var state = new int[sizes.Length];
        for (var time = chain.Horizon; time >= 0; time--)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            for (var agent = 0; time < chain.Horizon && agent < sizes.Length; agent++)
            {
                var isInPlace = agent == sizes.Length - 1 && overwrites(chain, context);
                logs = PullBack(chain.Agents[agent], time, strides[agent], logs, isInPlace ? logs : new double[logs.Length]);
            }

            for (var index = 0; index < logs.Length; index++)
            {
                for (var agent = 0; agent < sizes.Length; agent++)
                {
                    state[agent] = index / strides[agent] % sizes[agent];
                }

                logs[index] -= chain.Cost(time, state);
            }
        }

        var logZ = logs[chain.Start.Zip(strides, (cell, stride) => cell * stride).Sum()];
        return double.IsFinite(logZ)
            ? new() { Status = SolveStatus.Converged, IsExact = true, LogZ = logZ }
            : new() { Status = SolveStatus.Infeasible };
    }

    private static double[] PullBack(Agent agent, int time, int stride, double[] source, double[] target)
    {
        var moves = new MoveList();
        var block = new double[Math.Min(BlockLength, source.Length)];
        for (var start = 0; start < source.Length; start += BlockLength)
        {
            var length = Math.Min(BlockLength, source.Length - start);
            for (var index = start; index < start + length; index++)
            {
                var cell = index / stride % agent.Sizes[0];
                moves.Load(agent, time, [cell]);
                var sum = double.NegativeInfinity;
                for (var move = 0; move < moves.Count; move++)
                {
                    var next = index + ((moves.Target(move)[0] - cell) * stride);
                    sum = LogSum(sum, Math.Log(moves.Probability(move)) + source[next]);
                }

                block[index - start] = sum;
            }

            Array.Copy(block, 0, target, start, length);
        }

        return target;
    }

    private static double LogSum(double first, double second) =>
        double.IsFinite(first) ? Math.Max(first, second) + Math.Log(1 + Math.Exp(-Math.Abs(first - second))) : second;
}
