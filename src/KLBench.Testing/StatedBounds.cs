using static System.FormattableString;

namespace KLBench.Testing;

/// <summary>The bounds on log Z that one solve states, in its trace and its solution. Only the tightest need be kept.</summary>
internal sealed class StatedBounds
{
    private readonly Lock gate = new();
    private Bound? highestLower;
    private Bound? lowestUpper;
    private Bound? notFinite;

    // What a solver that reads its bounds from a file may be off by.
    private double fileRounding;

    public bool IsEmpty => (highestLower ?? lowestUpper ?? notFinite) is null;

    public void Add(TracePoint point) => Add(point.LogZLower, point.LogZUpper, point.Iteration);

    public void Add(Solution solution)
    {
        Add(solution.LogZLower, solution.LogZUpper, iteration: null);
        double DigitOf(string name) => solution.Diagnostics.GetValueOrDefault(name, -1);
        double digit = Math.Max(DigitOf("logZLastDigit"), DigitOf("boundLastDigit"));
        fileRounding = digit >= 0 ? Math.Clamp(digit, 1e-4, 0.05) : 0;
    }

    /// <summary>Null if there is none. The rounding allowed is that of the check for conflicts between runs.</summary>
    public string? FindFault(Trial trial)
    {
        if (notFinite is not null)
        {
            return $"{notFinite}; it must be finite or null.";
        }

        if (highestLower is { } lower && lowestUpper is { } upper && lower.Value - upper.Value > 2 * Rounding(lower))
        {
            return $"The bounds are out of order. {lower}. {upper}.";
        }

        if (IsEmpty || trial.IsUnsolved || trial.Truth.LogZ is not { } truth)
        {
            return null;
        }

        string right = double.IsNegativeInfinity(truth) ? "Z is zero" : Invariant($"the truth is {truth:g15}");
        if (highestLower is not null && highestLower.Value - truth > Rounding(highestLower))
        {
            return $"{highestLower}, but {right}.";
        }

        return lowestUpper is not null && truth - lowestUpper.Value > Rounding(lowestUpper)
            ? $"{lowestUpper}, but {right}."
            : null;
    }

    /// <summary>Says so if the solution's log Z lies outside the bounds. Null if it does not.</summary>
    public string? FindStray(double? logZ)
    {
        Bound? passed = highestLower is { } lower && lower.Value - logZ > Rounding(lower) ? lower
            : lowestUpper is { } upper && logZ - upper.Value > Rounding(upper) ? upper
            : null;
        return passed is null ? null : Invariant($"{passed}, but log Z is {logZ:g15}.");
    }

    private double Rounding(Bound bound) => Math.Max(fileRounding, 1e-8 + (1e-10 * Math.Abs(bound.Value)));

    private void Add(double? lower, double? upper, int? iteration)
    {
        lock (gate)
        {
            if (lower is { } low && !(double.IsFinite(low) && low <= highestLower?.Value))
            {
                highestLower = new Bound("lower", low, iteration);
                notFinite ??= double.IsFinite(low) ? null : highestLower;
            }

            if (upper is { } high && !(double.IsFinite(high) && high >= lowestUpper?.Value))
            {
                lowestUpper = new Bound("upper", high, iteration);
                notFinite ??= double.IsFinite(high) ? null : lowestUpper;
            }
        }
    }

    private sealed record Bound(string Side, double Value, int? Iteration)
    {
        public override string ToString() => Iteration is null
            ? Invariant($"The {Side} bound in the solution is {Value:g15}")
            : Invariant($"The {Side} bound in the trace, at iteration {Iteration}, is {Value:g15}");
    }
}
