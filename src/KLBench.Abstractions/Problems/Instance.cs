namespace KLBench;

/// <summary>One model to solve. Override the views that the problem declares.</summary>
public abstract class Instance
{
    /// <summary>The arguments with all that was implied or drawn filled in, where parameters can say it.</summary>
    public virtual Arguments Resolved => Arguments.None;

    /// <summary>What is odd about the instance, for the user to see.</summary>
    public virtual IEnumerable<string> Warnings => [];

    /// <summary>
    /// How large one view would be, or null if that is not known. It must be quick: it is asked before building.
    /// </summary>
    public virtual ViewSize? SizeOf(Views view) => null;

    /// <summary>
    /// For a view that the problem declares and this instance does not have: a sentence that says why. It must be quick.
    /// </summary>
    public virtual string? Lacks(Views view) => null;

    /// <summary>Builds the factor-graph view, or returns null if there is none.</summary>
    public virtual FactorGraph? CreateFactorGraph() => null;

    /// <summary>Builds the chain view, or returns null if there is none.</summary>
    public virtual Chain? CreateChain() => null;

    /// <summary>Builds the view with no fixed horizon, or returns null if there is none.</summary>
    public virtual OpenChain? CreateOpenChain() => null;

    /// <summary>Builds the diffusion view, or returns null if there is none.</summary>
    public virtual Diffusion? CreateDiffusion() => null;

    /// <summary>
    /// For a control problem: the figures that its users want from a solver's beliefs, in either view. Each should be
    /// a sum of probabilities with non-negative weights, so that reading a sampler's standard errors bounds its own.
    /// </summary>
    public virtual IEnumerable<Readout> Read(ControlBeliefs beliefs) => [];

    /// <summary>For a control problem: pictures of a solution. By default, each coordinate of the plan against time.</summary>
    public virtual IEnumerable<Picture> Illustrate(Outcome outcome)
    {
        if (outcome.Plan is [double[] start, ..] plan)
        {
            double[] times = [.. Enumerable.Range(0, plan.Count).Select(time => (double)time)];
            PictureLayer Course(int coordinate) =>
                new(FormattableString.Invariant($"coordinate {coordinate}"), times, [.. plan.Select(state => state[coordinate])]);
            yield return new Picture("plan", "The plan", "time", "value")
            {
                Layers = [.. Enumerable.Range(0, start.Length).Select(Course)],
            };
        }
    }

    /// <summary>For a control problem: a few lines of text that show a trajectory, which may stop before T.</summary>
    public virtual string Draw(IReadOnlyList<double[]> states)
    {
        const int MostShown = 20;
        int stride = Math.Max(1, (states.Count + MostShown - 2) / MostShown);
        IEnumerable<int> steps = Enumerable.Range(0, states.Count).Where(step => step % stride == 0 || step == states.Count - 1);
        string Line(int step) => FormattableString.Invariant($"step {step,-4}")
            + string.Concat(states[step].Select(value => FormattableString.Invariant($" {value,9:0.####}")));
        return string.Join('\n', steps.Select(Line));
    }

    /// <summary>The same for a terminal, which cuts off what passes its width. Override it to fold a wide drawing.</summary>
    public virtual string Draw(IReadOnlyList<double[]> states, int width) => Draw(states);
}
