using KLBench.Inference;

namespace KLBench.Solvers.PathIntegral;

/// <summary>One way of doing the task: its guide, and the log of the weight that goes that way.</summary>
internal sealed record Route(Guide Guide, double LogZ);

/// <summary>The guides of some routes, and the share of the paths that each gets.</summary>
internal sealed class Mixture
{
    // Feedback narrows the paths, and leaves tails that are seldom drawn and weigh much. A looser copy covers those.
    private const double LooseShare = 0.2;
    private const double LooseFeedback = 0.4;
    private const double SpareShare = 0.15;

    /// <param name="routes">The routes.</param>
    /// <param name="spares">Guides that keep to no route, and so limit the weight of paths on all of them.</param>
    public Mixture(Route[] routes, params Guide[] spares)
    {
        // A light route gets more than its part of Z, since an error in its weight moves u the most.
        const double Floor = 0.01;
        Routes = routes;
        LogZ = LogDomain.Sum([double.NegativeInfinity, .. routes.Select(route => route.LogZ)]);
        double[] parts = [.. routes.Select(route => Floor + (double.IsFinite(LogZ) ? Math.Exp((route.LogZ - LogZ) / 2) : 0))];
        double scale = (spares.Length > 0 ? 1 - SpareShare : 1) / parts.Sum();
        Guides = [.. routes.Select(route => route.Guide), .. routes.Select(route => route.Guide.Copy(LooseFeedback)), .. spares];
        Shares =
        [
            .. parts.Select(part => (1 - LooseShare) * scale * part),
            .. parts.Select(part => LooseShare * scale * part),
            .. spares.Select(_ => SpareShare / spares.Length),
        ];
    }

    public static Mixture Empty { get; } = new([]);

    public Route[] Routes { get; }

    public Guide[] Spares => Guides[(2 * Routes.Length)..];

    /// <summary>Roughly, from the routes' own figures.</summary>
    public double LogZ { get; }

    /// <summary>The routes' guides, their loose copies, and the spares.</summary>
    public Guide[] Guides { get; }

    public double[] Shares { get; }
}
