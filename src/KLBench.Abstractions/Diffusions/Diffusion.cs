namespace KLBench;

/// <summary>
/// The diffusion view: dx = f dt + g (u dt + dξ) with ⟨dξ dξᵀ⟩ = ν dt, at the cost φ(x_T) + ∫ (½ uᵀν⁻¹u + R) dt.
/// Time is cut into equal Euler steps, in each of which f, g and R are taken at its beginning.
/// Every function works on a batch of states at once.
/// </summary>
/// <param name="start">The state at time 0.</param>
/// <param name="noise">ν, which must be symmetric and positive definite. Its size is that of u.</param>
/// <param name="duration">T.</param>
/// <param name="steps">The number of steps from 0 to T.</param>
public abstract class Diffusion(IReadOnlyList<double> start, double[,] noise, double duration, int steps)
{
    /// <summary>The state at <see cref="FirstStep"/>.</summary>
    public IReadOnlyList<double> Start { get; private set; } = start;

    /// <summary>The step that it starts at: 0, unless it was restarted.</summary>
    public int FirstStep { get; private set; }

    /// <summary>The step at which time T is reached.</summary>
    public int Steps => steps;

    /// <summary>dt.</summary>
    public double StepLength => duration / steps;

    /// <summary>The size of u and ξ, which may be less than that of x.</summary>
    public int Controls => noise.GetLength(0);

    /// <summary>
    /// Optional: places that matter, and that may be too narrow or too far for a sampler to find. They are hints, and change
    /// nothing in Z. A wall must still be stated in <see cref="Forbid"/>.
    /// </summary>
    public virtual IReadOnlyList<Gate> Gates => [];

    /// <summary>An entry of ν.</summary>
    public double Noise(int row, int column) => noise[row, column];

    /// <summary>Adds (f dt + g · push) to each state, where a push stands for u dt + dξ.</summary>
    public abstract void Advance(int step, Batch states, Batch pushes);

    /// <summary>Adds R dt to each state's cost, for a step before the last.</summary>
    public virtual void AddRunningCost(int step, Batch states, Span<double> costs)
    {
    }

    /// <summary>Adds φ to each state's cost.</summary>
    public abstract void AddEndCost(Batch states, Span<double> costs);

    /// <summary>Sets the cost of each state that is forbidden at a step, such as one in a wall, to infinity.</summary>
    public virtual void Forbid(int step, Batch states, Span<double> costs)
    {
    }

    /// <summary>Adds all that being in each state at a step costs, apart from control.</summary>
    public void AddCost(int step, Batch states, Span<double> costs)
    {
        Forbid(step, states, costs);
        if (step == steps)
        {
            AddEndCost(states, costs);
        }
        else
        {
            AddRunningCost(step, states, costs);
        }
    }

    /// <summary>The same problem from another state and step.</summary>
    public Diffusion From(int step, IEnumerable<double> state)
    {
        var copy = (Diffusion)MemberwiseClone();
        (copy.FirstStep, copy.Start) = (step, [.. state]);
        return copy;
    }
}
