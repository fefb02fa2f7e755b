using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.MiniBuckets;

/// <summary>Independent passes of one width under one bound, and what they say together.</summary>
internal sealed class Sampling
{
    /// <summary>It aims at this many passes, so that their standard error is itself fairly sure.</summary>
    public const int PassesWanted = 2 * Trust.FewestPasses;

    // Passes come in pairs, on any number of threads.
    private const int PassesAtOnce = 2;
    private const int FewestParticles = 16;
    private const int MostParticles = 1 << 16;
    private const int ParticlesPerDraw = 4;
    private const int FewestDraws = 256;

    private readonly Bound bound;
    private readonly Proposal proposal;
    private readonly SolverContext context;
    private readonly int stream;
    private readonly int drawCount;
    private readonly Layers[] layers = [.. Enumerable.Range(0, PassesAtOnce).Select(_ => new Layers())];

    /// <param name="bound">Guides the passes.</param>
    /// <param name="passWork">What one pass should take.</param>
    /// <param name="freeBytes">The memory that the passes may use.</param>
    /// <param name="round">Sets its random numbers apart from those of other samplings.</param>
    /// <param name="context">The solve.</param>
    public Sampling(Bound bound, double passWork, double freeBytes, int round, SolverContext context)
    {
        this.bound = bound;
        this.context = context;
        stream = (round + 1) << 24;
        proposal = new Proposal(bound);
        Variables = new(bound.Graph.Unary.Values.Length);
        Factors = context.Wanted.HasFlag(Answers.FactorMarginals) ? new(bound.Graph.LogWeights.Values.Length) : null;

        // A layer takes 20 bytes for an edge, in arrays that may be half empty.
        double layerBytes = 20 * proposal.EdgesPerParticle;
        double particleBytes =
            2 * PassesAtOnce * (layerBytes + (96.0 * bound.Tree.Sizes.Max()) + (4.0 * bound.Tree.Sizes.Length));
        double particleWork = proposal.WorkPerParticle + (proposal.WorkPerDraw / ParticlesPerDraw);
        Width = (int)Math.Clamp(Math.Min(passWork / particleWork, freeBytes / particleBytes), FewestParticles, MostParticles);
        drawCount = Math.Max(Math.Min(FewestDraws, 4 * Width), Width / ParticlesPerDraw);
        Work = PassesAtOnce * WorkOf(Width);
    }

    public int Width { get; }

    /// <summary>What the last pair of passes took, or what the first may.</summary>
    public double Work { get; private set; }

    public LogMean Mean { get; } = new();

    public WeightedShares Variables { get; }

    public WeightedShares? Factors { get; }

    /// <summary>Some joint states from all the passes.</summary>
    public List<Draw> Draws { get; } = [];

    public double LogLower { get; private set; } = double.NegativeInfinity;

    /// <summary>The least that a pass kept and dropped together.</summary>
    public double LogUpper { get; private set; } = double.PositiveInfinity;

    /// <summary>Whether the guide is good enough for the passes' spread to show their error.</summary>
    public bool IsGuided => Surprise <= Math.Log(Width * PassesWanted);

    public double Surprise { get; private set; }

    /// <summary>Adds pairs of passes for as long as it is told to go on after each.</summary>
    public void Run(Func<bool> goesOn)
    {
        List<Pass> pair = [];
        bool Take(Pass pass)
        {
            pair.Add(pass);
            if (pair.Count < PassesAtOnce)
            {
                return true;
            }

            Add(pair);
            pair.Clear();
            return goesOn();
        }

        new Pipeline<Pass>(RunPass, Take) { Lanes = PassesAtOnce, MostHeld = 2 * PassesAtOnce }.Run(context);
    }

    private void Add(List<Pass> passes)
    {
        Work = passes.Sum(pass => WorkOf(pass.MeanCount));
        foreach (Pass pass in passes)
        {
            LogLower = Math.Max(LogLower, bound.LogUpper + pass.LogCertainRatio);
            LogUpper = Math.Min(LogUpper, bound.LogUpper + LogDomain.Sum([pass.LogCertainRatio, pass.Losses.LogDropped]));
            if (Mean.Add(bound.LogUpper + pass.LogRatio) is double share and > 0)
            {
                Surprise += share * (pass.Losses.Surprise - Surprise);
                Variables.Add(pass.Variables, share);
                Factors?.Add(pass.Factors, share);
                Keep(pass);
            }
        }
    }

    private void Keep(Pass pass)
    {
        Draw[] all = [.. Draws, .. pass.Draws.Select(states => new Draw(states, pass.LogRatio, Mean.Count))];
        double largest = all.Max(draw => draw.LogWeight);
        double[] weights = Array.ConvertAll(all, draw => Math.Exp(draw.LogWeight - largest));
        Resampling.Thin(weights, MissedWeight.DrawsWanted, new SeededRandom(context.Seed, ~(stream + Mean.Count)));
        Draws.Clear();
        Draws.AddRange(all.Zip(weights, (draw, weight) => draw with { LogWeight = largest + Math.Log(weight) })
            .Where(draw => double.IsFinite(draw.LogWeight)));
    }

    private double WorkOf(double particles) =>
        (3000.0 * bound.Buckets.Length) + (particles * proposal.WorkPerParticle) + (drawCount * proposal.WorkPerDraw)
            + (Factors is null ? 0 : (5.0 * drawCount * bound.Graph.FactorCount) + (2 * bound.Tree.FactorEntries));

    private Pass RunPass(int number, int lane, CancellationToken cancellation)
    {
        var random = new SeededRandom(context.Seed, stream + number);
        Layers own = layers[lane];
        own.Clear();
        var beam = new Beam(proposal, Width, random) { Layers = own };
        beam.Run(cancellation);
        Draws? draws = double.IsFinite(beam.LogRatio) ? new(proposal, own.Steps, drawCount, random) : null;
        double[]? factors = Factors is null ? null : draws?.FactorShares(bound);
        return new Pass(beam.LogRatio, beam.LogCertainRatio, beam.Losses, beam.MeanCount, draws?.VariableShares(bound), factors)
        {
            Draws = draws?.First(MissedWeight.DrawsWanted / Trust.FewestPasses, bound) ?? [],
        };
    }

    private sealed record Pass(
        double LogRatio, double LogCertainRatio, Losses Losses, double MeanCount, double[]? Variables, double[]? Factors)
    {
        public required int[][] Draws { get; init; }
    }
}
