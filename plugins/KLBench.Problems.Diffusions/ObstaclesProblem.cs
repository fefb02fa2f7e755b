namespace KLBench.Problems.Diffusions;

/// <summary>A point in the plane goes from (0, 0) to near (6, 0), and after each step must be outside some discs.</summary>
public sealed class ObstaclesProblem : IProblem
{
    private static readonly RealParameter Nu = new("nu", "The variance of each noise per unit of time")
    {
        Alias = "ν",
        Default = 0.3,
        Minimum = 0,
        ExcludesMinimum = true,
        Maximum = 1e6,
    };

    private static readonly IntegerParameter Steps = new("steps", "The number of time steps")
    {
        Default = 25,
        Minimum = 1,
        Maximum = 100_000,
    };

    private static readonly VectorParameter Discs = new("discs", "The x, y and radius of each disc")
    {
        Default = [2, 0.1, 0.8, 4, 1, 0.7, 4, -1.1, 0.7],
    };

    /// <inheritdoc/>
    public string Name => "obstacles";

    /// <inheritdoc/>
    public string Summary => "Steer a point in the plane around discs";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [Nu, Steps, Discs];

    /// <inheritdoc/>
    public Views Views => Views.Diffusion;

    /// <inheritdoc/>
    public IReadOnlyList<string> Examples => ["", "steps=1 discs=6,0,1"];

    /// <inheritdoc/>
    public Instance Create(Arguments arguments, int seed)
    {
        double[][] triples = [.. arguments.Get(Discs).Chunk(3)];
        if (!triples.All(triple => triple is [_, _, >= 0]))
        {
            throw new InputException(
                $"discs={arguments.GetText(Discs)}: give x, y and a radius that is not negative for each disc.");
        }

        Disc[] discs = [.. triples.Select(triple => new Disc(triple[0], triple[1], triple[2]))];
        return new Course(new Point(arguments.Get(Nu), arguments.Get(Steps), discs), discs);
    }

    private readonly record struct Disc(double X, double Y, double Radius);

    private sealed class Point(double nu, int steps, Disc[] discs)
        : Diffusion(start: [0, 0], noise: new[,] { { nu, 0 }, { 0, nu } }, duration: 2.5, steps)
    {
        // f = 0 and g = I.
        public override void Advance(int step, Batch states, Batch pushes)
        {
            for (int coordinate = 0; coordinate < 2; coordinate++)
            {
                Span<double> positions = states[coordinate];
                Span<double> moves = pushes[coordinate];
                for (int path = 0; path < states.Count; path++)
                {
                    positions[path] += moves[path];
                }
            }
        }

        // φ = 10 |x − (6, 0)|².
        public override void AddEndCost(Batch states, Span<double> costs)
        {
            for (int path = 0; path < states.Count; path++)
            {
                costs[path] += 10 * SquaredLength(states[0][path] - 6, states[1][path]);
            }
        }

        // Step 0 is the start, which no step has led to.
        public override void Forbid(int step, Batch states, Span<double> costs)
        {
            Span<double> xs = states[0];
            Span<double> ys = states[1];
            foreach (Disc disc in step > 0 ? discs : [])
            {
                for (int path = 0; path < states.Count; path++)
                {
                    if (SquaredLength(xs[path] - disc.X, ys[path] - disc.Y) < disc.Radius * disc.Radius)
                    {
                        costs[path] = double.PositiveInfinity;
                    }
                }
            }
        }

        private static double SquaredLength(double x, double y) => (x * x) + (y * y);
    }

    private sealed class Course(Diffusion diffusion, Disc[] discs) : Instance
    {
        public override Diffusion CreateDiffusion() => diffusion;

        public override IEnumerable<Picture> Illustrate(Outcome outcome)
        {
            yield return new Picture("paths", "Paths among the discs", "x", "y")
            {
                Layers =
                [
                    .. outcome.Paths.Select(path => Layer("sampled path", path, Mark.Thread)),
                    Layer("plan", outcome.Plan, Mark.Line),
                    .. discs.Select(disc => Layer("disc", Outline(disc), Mark.Line)),
                    Layer("goal", [[6, 0]], Mark.Star),
                ],
            };
        }

        private static PictureLayer Layer(string name, IReadOnlyList<double[]> points, Mark mark) =>
            new(name, [.. points.Select(point => point[0])], [.. points.Select(point => point[1])], mark);

        private static double[][] Outline(Disc disc) =>
        [
            .. Enumerable.Range(0, 49)
                .Select(corner => double.SinCosPi(corner / 24.0))
                .Select(angle => new[] { disc.X + (disc.Radius * angle.CosPi), disc.Y + (disc.Radius * angle.SinPi) }),
        ];
    }
}
