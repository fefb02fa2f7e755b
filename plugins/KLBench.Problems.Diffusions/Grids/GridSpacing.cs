using KLBench.Numerics;

namespace KLBench.Problems.Diffusions;

/// <summary>The spacing that was asked for. A default one may be made finer, and a given one is kept.</summary>
internal sealed class GridSpacing(Arguments arguments, RealParameter parameter)
{
    public const double Finest = 1e-4;

    public const string Interpolated =
        "A coordinate without noise is interpolated, which can put it far off: compare a finer grid-step.";

    /// <summary>The spacing, and a warning if it is too coarse for a Gaussian of some deviation.</summary>
    public (double Spacing, string? Doubt) Resolve(double deviation)
    {
        double coarsest = deviation / GridAxis.NarrowestGaussian;
        double asked = arguments.Get(parameter);
        double spacing = arguments.Has(parameter) ? asked : Math.Min(asked, Math.Max(0.9 * coarsest, Finest));
        FormattableString doubt = $"The grid is too coarse, and may be far off: it needs a grid-step below {coarsest:g2}.";
        return (spacing, spacing <= coarsest ? null : FormattableString.Invariant(doubt));
    }
}
