using KLBench.Control;

namespace KLBench.Harness;

/// <summary>An instance that offers only a chain, with a factor graph made from that.</summary>
internal sealed class GraphFromChain(Instance instance, Chain chain) : Instance
{
    private readonly ChainGraph graph = new(chain);

    public override Arguments Resolved => instance.Resolved;

    public override IEnumerable<string> Warnings => instance.Warnings;

    /// <summary>Why no graph can be made, or null if one can.</summary>
    public string? Refusal => graph.Refusal() is { } cause
        ? $"The problem offers only a chain, and no factor graph can be made from it: {cause}."
        : null;

    /// <summary>The views that a problem can be solved in, given those that it declares.</summary>
    public static Views Widen(Views declared) =>
        (declared & ~Views.OpenChain) == Views.Chain ? declared | Views.FactorGraph : declared;

    public override ViewSize? SizeOf(Views view) => view == Views.FactorGraph ? graph.Size() : instance.SizeOf(view);

    /// <exception cref="InputException">Its tables would be too large.</exception>
    public override FactorGraph CreateFactorGraph() => Refusal is { } refusal ? throw new InputException(refusal) : graph.Build();

    public override Chain CreateChain() => chain;

    public override IEnumerable<Readout> Read(ControlBeliefs beliefs) => instance.Read(beliefs);

    public override IEnumerable<Picture> Illustrate(Outcome outcome) => instance.Illustrate(outcome);

    public override string Draw(IReadOnlyList<double[]> states) => instance.Draw(states);

    public override string Draw(IReadOnlyList<double[]> states, int width) => instance.Draw(states, width);
}
