namespace KLBench.Problems.BlocksWorld;

/// <summary>How the factor graph holds an action.</summary>
internal enum ActionForm
{
    /// <summary>One variable for the stack k and one for the direction l.</summary>
    Separate,

    /// <summary>One variable for the pair.</summary>
    Joint,
}

/// <summary>One instance, fully drawn.</summary>
internal sealed record BlocksTask(int[] Initial, int[]? Goal, int Horizon, double Lambda, ActionForm Action)
{
    public int Stacks => Initial.Length;

    public int Blocks { get; } = Initial.Sum();

    /// <summary>One stack's part of R for each height x: −λ (x/m) log(x/m), with 0 log 0 = 0.</summary>
    public double[] StackCosts()
    {
        var costs = new double[Blocks + 1];
        for (int height = 1; height < Blocks; height++)
        {
            double share = (double)height / Blocks;
            costs[height] = -Lambda * share * Math.Log(share);
        }

        return costs;
    }
}
