namespace KLBench.Solvers.Auto;

/// <summary>The tightest certain bounds on log Z so far, and who found each.</summary>
internal sealed class Bounds
{
    private string? lowerName;
    private string? upperName;

    public double? Lower { get; private set; }

    public double? Upper { get; private set; }

    public string? Sources => (lowerName, upperName) switch
    {
        (null, null) => null,
        (_, null) or (null, _) => $"The bound is by {lowerName ?? upperName}.",
        _ => $"The bounds are by {(lowerName == upperName ? lowerName : $"{lowerName} and {upperName}")}.",
    };

    public double Clamp(double logZ) => Math.Min(Upper ?? double.PositiveInfinity, Math.Max(Lower ?? logZ, logZ));

    /// <summary>Where rounding would let them cross, the new one gives way.</summary>
    public void Tighten(string name, double? lower, double? upper)
    {
        if (lower is { } least && !(Lower >= least))
        {
            (Lower, lowerName) = (Clamp(least), name);
        }

        if (upper is { } most && !(Upper <= most))
        {
            (Upper, upperName) = (Clamp(most), name);
        }
    }
}
