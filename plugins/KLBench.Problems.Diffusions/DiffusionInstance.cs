using KLBench.Numerics;

namespace KLBench.Problems.Diffusions;

/// <summary>A diffusion, with a grid for the chain view.</summary>
internal sealed class DiffusionInstance(Diffusion diffusion, Func<GridLayout> layOut) : Instance
{
    public const Views Offered = Views.Diffusion | Views.Chain;

    public static RealParameter Positive(string name, string alias, string help, double fallback) =>
        new(name, help) { Alias = alias, Default = fallback, Minimum = 0, ExcludesMinimum = true, Maximum = 1e6 };

    public static RealParameter Weight(string name, string? alias, string help, double fallback) =>
        new(name, help) { Alias = alias, Default = fallback, Minimum = 0, Maximum = 1e6 };

    public static IntegerParameter Steps(int fallback) =>
        new("steps", "The number of time steps") { Default = fallback, Minimum = 1, Maximum = 100_000 };

    public static RealParameter GridStep(double fallback) =>
        new("grid-step", "The spacing of the grid in the chain view; if left out, it is made finer where need be")
        {
            Default = fallback,
            Minimum = GridSpacing.Finest,
            Maximum = 10,
        };

    /// <summary>Where the first coordinate may not be, as lines against time.</summary>
    public IReadOnlyList<PictureLayer> Walls { get; init; } = [];

    public override Diffusion CreateDiffusion() => diffusion;

    public override GridChain CreateChain() => new(diffusion, layOut());

    public override IEnumerable<Readout> Read(ControlBeliefs beliefs) =>
        beliefs.FirstAction is { } action ? [Readout.Vector("control", CreateChain().ControlOf(action))] : [];

    public override IEnumerable<Picture> Illustrate(Outcome outcome)
    {
        const int MostCoordinates = 4;
        IReadOnlyList<double[]>[] plans = outcome.Plan.Count > 0 ? [outcome.Plan] : [];
        for (int coordinate = 0; plans.Length + outcome.Paths.Count > 0 && coordinate < Math.Min(
            MostCoordinates, diffusion.Start.Count); coordinate++)
        {
            PictureLayer Layer(string name, IReadOnlyList<double[]> path, Mark mark) =>
                new(
                    name,
                    [.. path.Select((_, step) => step * diffusion.StepLength)],
                    [.. path.Select(state => state[coordinate])],
                    mark);

            string label = FormattableString.Invariant($"x{coordinate}");
            yield return new Picture($"paths-{label}", "Paths under the control", "time", label)
            {
                Layers =
                [
                    .. outcome.Paths.Select(path => Layer("sampled path", path, Mark.Thread)),
                    .. plans.Select(plan => Layer("plan", plan, Mark.Line)),
                    .. coordinate == 0 ? Walls : [],
                ],
            };
        }
    }
}
