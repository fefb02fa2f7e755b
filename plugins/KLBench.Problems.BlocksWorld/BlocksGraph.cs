namespace KLBench.Problems.BlocksWorld;

/// <summary>
/// The paper's Figure 3. Each step has the action (k, l), a change s_i + 1 ∈ {0, 1, 2} and a height x_i per stack,
/// with the factors q(k) q(l) Π_i q(s_i|k,l) q(x_i'|x_i,s_i) e^{−R_i(x_i')}.
/// </summary>
internal static class BlocksGraph
{
    private const int Changes = 3;

    public static FactorGraph Build(BlocksTask task)
    {
        int[] actionSizes = task.Action == ActionForm.Joint
            ? [task.Stacks * Ring.Directions]
            : [task.Stacks, Ring.Directions];
        FactorTable[] priors = [.. actionSizes.Select(Uniform)];
        FactorTable[] effects = [.. Enumerable.Range(0, task.Stacks).Select(stack => Effect(task, actionSizes, stack))];
        FactorTable growth = Growth(task.Blocks);
        var reward = FactorTable.Dense([task.Blocks + 1], [.. task.StackCosts().Select(cost => -cost)]);

        // Variables are numbered in the order of elimination: forwards in time, with each action kept until all stacks
        // have moved. Only real states then get an entry, and an exported file keeps the order.
        var builder = new FactorGraphBuilder();
        List<int[]> changes = [];
        List<int[]> heights = [];
        List<int[][]> actions = [];
        for (int time = 0; time < task.Horizon; time++)
        {
            changes.Add(builder.AddVariables(task.Stacks, Changes));
            heights.Add(builder.AddVariables(task.Stacks, task.Blocks + 1));
            actions.Add([[.. actionSizes.Select(builder.AddVariable)]]);
        }

        heights.Add(builder.AddVariables(task.Stacks, task.Blocks + 1));
        for (int time = 0; time < task.Horizon; time++)
        {
            int[] action = actions[time][0];
            for (int part = 0; part < action.Length; part++)
            {
                builder.AddFactor(priors[part], action[part]);
            }

            for (int stack = 0; stack < task.Stacks; stack++)
            {
                builder.AddFactor(effects[stack], [.. action, changes[time][stack]]);
                builder.AddFactor(growth, heights[time][stack], changes[time][stack], heights[time + 1][stack]);
            }
        }

        foreach (int height in task.Lambda == 0 ? [] : heights.SelectMany(slice => slice))
        {
            builder.AddFactor(reward, height);
        }

        var graph = new FactorGraph(builder.Sizes, builder.Factors)
        {
            Control = new ControlVariables(heights, actions),
            EliminationOrder = [.. Enumerable.Range(0, builder.Sizes.Count)],
            SamplingBlocks = [.. Windows(task, actions, changes, heights)],
            Clusters = [.. Neighbourhoods(task, actions, changes, heights)],
        };
        return graph.WithEvidence([.. heights[0].Zip(task.Initial), .. heights[^1].Zip(task.Goal ?? [])]);
    }

    public static ViewSize SizeOf(BlocksTask task)
    {
        (double steps, double stacks, double heights) = (task.Horizon, task.Stacks, task.Blocks + 1);
        double actions = stacks * Ring.Directions;
        (double actionVariables, double actionStates) =
            task.Action == ActionForm.Joint ? (1, actions) : (2, stacks + Ring.Directions);
        double rewards = task.Lambda == 0 ? 0 : (steps + 1) * stacks;
        double unary = (steps * actionStates) + (rewards * heights);

        // Each variable is in two windows, and a neighbourhood is an array of seven or eight.
        const double HintBytesPerStack = 80;
        return new ViewSize
        {
            Variables = (steps * ((2 * stacks) + actionVariables)) + stacks,
            States = (steps * ((stacks * (Changes + heights)) + actionStates)) + (stacks * heights),
            Factors = (steps * (actionVariables + (2 * stacks))) + rewards,
            Entries = unary + (steps * stacks * (actions + (Changes * heights) - 2)),
            DenseEntries = unary + (steps * stacks * Changes * (actions + (heights * heights))),
            Bytes = steps * stacks * HintBytesPerStack,
        };
    }

    /// <summary>Overlapping windows of time, each long enough to send a block round the other side of the ring.</summary>
    private static IEnumerable<int[]> Windows(BlocksTask task, List<int[][]> actions, List<int[]> changes, List<int[]> heights)
    {
        int length = Math.Max(3, (task.Stacks + 1) / 2);
        for (int start = 0; start < task.Horizon; start += length / 2)
        {
            int end = Math.Min(task.Horizon, start + length);
            IEnumerable<int> moves = Enumerable.Range(start, end - start)
                .SelectMany(time => actions[time][0].Concat(changes[time]));
            List<int[]> between = heights[(start + 1)..(end == task.Horizon ? end + 1 : end)];
            yield return [.. moves, .. between.SelectMany(slice => slice)];
        }
    }

    /// <summary>One step of each two neighbouring stacks, within which a block that leaves one arrives on the other.</summary>
    private static IEnumerable<int[]> Neighbourhoods(
        BlocksTask task, List<int[][]> actions, List<int[]> changes, List<int[]> heights)
    {
        int[] StepOf(int time, int stack) => [changes[time][stack], heights[time][stack], heights[time + 1][stack]];
        return from time in Enumerable.Range(0, task.Horizon)
               from stack in Enumerable.Range(0, task.Stacks)
               select (int[])[.. actions[time][0], .. StepOf(time, stack), .. StepOf(time, (stack + 1) % task.Stacks)];
    }

    private static FactorTable Uniform(int size) => FactorTable.Dense([size], [.. Enumerable.Repeat(-Math.Log(size), size)]);

    /// <summary>q(s_i|k,l): 1 where s_i is what the action does to stack i.</summary>
    private static FactorTable Effect(BlocksTask task, int[] actionSizes, int stack)
    {
        var indices = new long[task.Stacks * Ring.Directions];
        for (int action = 0; action < indices.Length; action++)
        {
            indices[action] = (action * Changes) + Ring.Change(action, stack, task.Stacks) + 1;
        }

        return FactorTable.Sparse([.. actionSizes, Changes], indices, new double[indices.Length]);
    }

    /// <summary>q(x'|x,s): 1 where x' = x + s and both lie in 0…m.</summary>
    private static FactorTable Growth(int blocks)
    {
        var entries = new List<(int[], double)>();
        for (int height = 0; height <= blocks; height++)
        {
            for (int next = Math.Max(0, height - 1); next <= Math.Min(blocks, height + 1); next++)
            {
                entries.Add(([height, next - height + 1, next], 0));
            }
        }

        return FactorTable.Sparse([blocks + 1, Changes, blocks + 1], entries);
    }
}
