namespace KLBench.Differential;

/// <summary>A control problem written out from its definition, with none of the product's code.</summary>
internal abstract class Definition
{
    /// <summary>The number of each agent's states.</summary>
    public abstract int[] Counts { get; }

    /// <summary>Each agent's state at time 0.</summary>
    public abstract int[] Start { get; }

    public abstract int Horizon { get; }

    /// <summary>The number of values of each coordinate. By default an agent's state is its one coordinate.</summary>
    public virtual int[] Sizes => Counts;

    /// <summary>The problem's name and settings for the product. Any files that they name are written to the folder.</summary>
    public abstract string[] Words(string folder);

    public abstract void AddMoves(int time, int agent, int state, List<(int To, double LogQ)> moves);

    public abstract double Cost(int time, int[] states);

    public virtual void WriteCoordinates(int[] states, int[] coordinates) => states.CopyTo(coordinates, 0);

    public virtual int[] StatesOf(int[] coordinates) => coordinates;
}
