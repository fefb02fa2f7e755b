namespace KLBench.Solvers.PathIntegral;

/// <summary>A guiding control u(x,t) = a_t + K_t x, in units in which ν is the identity, and noise that it may narrow.</summary>
internal sealed class Guide(Diffusion diffusion)
{
    private readonly int controls = diffusion.Controls;
    private readonly int dimension = diffusion.Start.Count;
    private readonly double[] rows = new double[diffusion.Steps * diffusion.Controls * (1 + diffusion.Start.Count)];
    private readonly double[] centres = new double[diffusion.Steps * diffusion.Start.Count];

    /// <summary>By the step of the push that is confined: the openings that it draws its paths into.</summary>
    public IReadOnlyDictionary<int, Openings[]> Walls { get; set; } = new Dictionary<int, Openings[]>();

    /// <summary>By the steps at which its paths may be resampled: the weight that lies ahead of them.</summary>
    public IReadOnlyDictionary<int, Outlook> Outlooks { get; set; } = new Dictionary<int, Outlook>();

    /// <summary>By step: the deviation of its noise over the true one. Below 1, its paths can land in a tight corner.</summary>
    public double[] Widths { get; } = [.. Enumerable.Repeat(1.0, diffusion.Steps)];

    /// <summary>a, and then a row of K.</summary>
    public Span<double> Row(int step, int control) => rows.AsSpan(((step * controls) + control) * (1 + dimension), 1 + dimension);

    /// <summary>The mean state of its paths.</summary>
    public Span<double> Centre(int step) => centres.AsSpan(step * dimension, dimension);

    /// <summary>A guide with the same control along the mean path, and a share of the feedback and the narrowing.</summary>
    public Guide Copy(double feedback = 1)
    {
        var copy = new Guide(diffusion) { Walls = Walls, Outlooks = Outlooks };
        rows.CopyTo(copy.rows, 0);
        centres.CopyTo(copy.centres, 0);
        for (int index = 0; index < diffusion.Steps * controls; index++)
        {
            (int step, int control) = Math.DivRem(index, controls);
            copy.Widths[step] = Math.Pow(Widths[step], feedback);
            Span<double> row = copy.Row(step, control);
            for (int coordinate = 0; coordinate < dimension; coordinate++)
            {
                row[0] += (1 - feedback) * row[1 + coordinate] * Centre(step)[coordinate];
                row[1 + coordinate] *= feedback;
            }
        }

        return copy;
    }

    /// <summary>u dt, for a chunk of states.</summary>
    public void Evaluate(int step, Batch states, Batch result)
    {
        double length = diffusion.StepLength;
        for (int control = 0; control < controls; control++)
        {
            Span<double> row = Row(step, control);
            Lanes.Fill(row[0] * length, result[control]);
            for (int coordinate = 0; coordinate < dimension; coordinate++)
            {
                Lanes.AddScaled(states[coordinate], row[1 + coordinate] * length, result[control]);
            }
        }
    }
}
