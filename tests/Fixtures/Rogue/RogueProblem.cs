using KLBench;

namespace Rogue;

/// <summary>Throws for odd seeds, and is one free bit otherwise.</summary>
public sealed class RogueProblem : IProblem
{
    public string Name => "rogue-problem";

    public string Summary => "Misbehaves";

    public Views Views => Views.FactorGraph;

    public Instance Create(Arguments arguments, int seed) =>
        seed % 2 == 0 ? new Bit() : throw new InvalidOperationException("Odd.");

    private sealed class Bit : Instance
    {
        public override FactorGraph CreateFactorGraph() => new([2], []);
    }
}
