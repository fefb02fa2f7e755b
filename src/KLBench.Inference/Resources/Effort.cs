using System.Diagnostics;

namespace KLBench.Inference;

/// <summary>
/// What a solver that improves with time may still spend, in steps of about a nanosecond. Under a time limit that follows
/// from the pace so far. Without one it is a count, so that a seed gives the same answer on any machine.
/// </summary>
public sealed class Effort
{
    public const double StepsPerSecond = 1e9;

    // Kept back, for handing the answer in.
    private const double SpareShare = 0.03;
    private const double SpareSeconds = 0.03;

    private readonly SolverContext context;
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly double mostSteps;
    private readonly double spare;

    /// <param name="context">Has the time limit.</param>
    /// <param name="given">The setting <see cref="Setting"/>, if the user gave it.</param>
    public Effort(SolverContext context, double? given)
    {
        this.context = context;
        double? seconds = context.TimeLeft()?.TotalSeconds;
        mostSteps = StepsPerSecond * (given ?? (seconds is null ? Setting.Default : double.PositiveInfinity));
        spare = Math.Min(0.3 * seconds ?? 0, SpareSeconds + (SpareShare * seconds ?? 0));
    }

    public static RealParameter Setting { get; } = new("effort", "The most work, in billions of steps, each about a second")
    {
        Default = 10,
        DefaultRule = "up to the time limit, or 10 without one",
        Minimum = 0,
        ExcludesMinimum = true,
    };

    public double Spent { get; private set; }

    /// <exception cref="OperationCanceledException">The solve is cancelled.</exception>
    public double Left
    {
        get
        {
            // The first twentieth of a second is taken at the usual pace.
            const double PriorSeconds = 0.05;
            context.Cancellation.ThrowIfCancellationRequested();
            double pace = (Spent + (PriorSeconds * StepsPerSecond)) / (clock.Elapsed.TotalSeconds + PriorSeconds);
            return Math.Min(mostSteps - Spent, pace * (context.TimeLeft()?.TotalSeconds - spare) ?? double.PositiveInfinity);
        }
    }

    public static Effort Of(Arguments settings, SolverContext context) =>
        new(context, settings.Has(Setting) ? settings.Get(Setting) : null);

    public void Spend(double steps) => Spent += steps;
}
