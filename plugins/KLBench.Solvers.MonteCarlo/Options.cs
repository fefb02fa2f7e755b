namespace KLBench.Solvers.MonteCarlo;

internal enum Guidance
{
    /// <summary>The problem's estimate, if it has one, and what is learned on top of it.</summary>
    Both,

    /// <summary>What is learned, without the problem's estimate.</summary>
    Learned,

    /// <summary>The problem's estimate alone.</summary>
    Problem,

    /// <summary>The weight so far.</summary>
    None,
}

internal sealed record Options(int? Particles, double Tolerance, Guidance Guidance, bool StopsAtTarget, bool CountsWork)
{
    public bool Learns => Guidance is Guidance.Both or Guidance.Learned;
}
