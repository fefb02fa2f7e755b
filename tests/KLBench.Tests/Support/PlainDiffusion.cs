namespace KLBench.Tests;

/// <summary>A built-in diffusion with independent noises, as a plugin would state it that gives no hints.</summary>
internal sealed class PlainDiffusion(Diffusion inner)
    : Diffusion(inner.Start, NoiseOf(inner), inner.Steps * inner.StepLength, inner.Steps)
{
    public PlainDiffusion(string line)
        : this(Product.Create(line).CreateDiffusion())
    {
    }

    public override void Advance(int step, Batch states, Batch pushes) => inner.Advance(step, states, pushes);

    public override void AddEndCost(Batch states, Span<double> costs) => inner.AddEndCost(states, costs);

    public override void AddRunningCost(int step, Batch states, Span<double> costs) => inner.AddRunningCost(step, states, costs);

    public override void Forbid(int step, Batch states, Span<double> costs) => inner.Forbid(step, states, costs);

    private static double[,] NoiseOf(Diffusion inner)
    {
        var noise = new double[inner.Controls, inner.Controls];
        for (var control = 0; control < inner.Controls; control++)
        {
            noise[control, control] = inner.Noise(control, control);
        }

        return noise;
    }
}
