namespace KLBench;

/// <summary>A box of states that paths may need to be in at one step: an opening in a wall, or a dip in a cost.</summary>
public sealed class Gate(int step, IReadOnlyList<double> low, IReadOnlyList<double> high)
{
    /// <summary>The step, from 1 to <see cref="Diffusion.Steps"/>.</summary>
    public int Step => step;

    /// <summary>The lower end in each coordinate, or minus infinity.</summary>
    public IReadOnlyList<double> Low => low;

    /// <summary>The upper end in each coordinate, or infinity.</summary>
    public IReadOnlyList<double> High => high;
}
