namespace KLBench.Solvers.MonteCarlo;

/// <summary>
/// Keeps the best look-ahead so far. A newly learned one has to beat it in trial passes, by the mean of their log Z. By Jensen's
/// inequality that mean lies below the truth, and the less the passes vary, the nearer it comes.
/// </summary>
internal sealed class Trainer(Turns turns, ICostEstimate? given, PassRunner runner, Findings findings)
{
    private const int TrialPasses = 2;
    private const int MostLessons = 4;
    private const int LargestSample = 600;

    // In nats: the gain for which a look-ahead is replaced, and that for which another lesson follows.
    private const double LeastGain = 0.05;
    private const double PromisingGain = 0.5;
    private const double MostNoise = 2;

    // Over all turns.
    private const double MostTableEntries = 4e6;

    // An idea that has failed this often in a row is given up.
    private const int MostFailures = 2;

    private readonly List<Idea> ideas = [.. Enum.GetValues<Idea>()];
    private readonly Dictionary<Idea, int> failures = [];

    private enum Idea
    {
        /// <summary>Do without the problem's estimate.</summary>
        Unaided,

        /// <summary>Fit the slopes in the cost and in the distance to an end.</summary>
        Line,

        /// <summary>Raise the slope in the cost.</summary>
        Steeper,

        /// <summary>Fit the slopes, and a table for each coordinate.</summary>
        Tables,
    }

    public Lookahead Best { get; set; } = new(turns, given);

    public ICostEstimate? Given => given;

    public int Lessons { get; private set; }

    public void Improve(int width)
    {
        // A problem's own estimate leaves less to gain.
        double fewestPasses = Best.Given is null ? 40 : 400;
        if (ideas.Count == 0 || runner.Affordable < fewestPasses * width || Try(Best, width) is not { } best)
        {
            return;
        }

        foreach (Idea idea in ideas.ToArray())
        {
            Trial before = best;
            best = Pursue(idea, best, width);
            failures[idea] = best == before ? failures.GetValueOrDefault(idea) + 1 : 0;
            if (failures[idea] == MostFailures || idea == Idea.Unaided)
            {
                ideas.Remove(idea);
            }
        }

        Best = best.Lookahead;
    }

    /// <summary>Applies one idea for as long as it gains much.</summary>
    private Trial Pursue(Idea idea, Trial best, int width)
    {
        for (int lesson = 0; lesson < MostLessons && runner.Affordable > 8 * TrialPasses * width; lesson++)
        {
            Trial? next = Propose(idea, best) is { } proposed ? Try(proposed, width) : null;
            double gain = next?.Score - best.Score ?? 0;
            if (next is not null && gain > LeastGain + best.Noise)
            {
                best = next;
                Lessons++;
            }

            if (best != next || gain < PromisingGain)
            {
                break;
            }
        }

        return best;
    }

    private Lookahead? Propose(Idea idea, Trial teacher)
    {
        const double Steepening = 3;
        Lookahead present = teacher.Lookahead;
        switch (idea)
        {
            case Idea.Unaided:
                return present.Given is null ? null : new Lookahead(turns, given: null);
            case Idea.Steeper:
                return present.Given is null && teacher.HasRunningCost ? present.Steepen(Steepening) : null;
            case Idea.Tables when turns.Count * turns.Sizes.Sum(size => (double)size) > MostTableEntries:
                return null;
            default:
                var learner = new Learner(turns, present.Given, withTables: idea == Idea.Tables);
                Lookahead? learned = learner.Learn(teacher.Lattice, runner.IsLate);
                runner.Spend(learner.Work);
                return learned;
        }
    }

    private Trial? Try(Lookahead lookahead, int width)
    {
        // A pass that dies out scores by how far it came.
        const double Failure = -1e18;
        List<double> scores = [];
        Lattice? last = null;
        var plan = new PassPlan([lookahead], width) { SampleSize = Math.Min(LargestSample, 2 * width) };
        bool isDone = runner.Run(TrialPasses, plan, (lattice, _) =>
        {
            findings.Note(lattice);
            scores.Add(lattice.GetsThrough ? lattice.LogZ : Failure / lattice.Layers.Count);
            last = lattice;
        });
        return isDone && last is not null ? new Trial(lookahead, scores, last) : null;
    }

    private sealed record Trial(Lookahead Lookahead, List<double> Scores, Lattice Lattice)
    {
        public double Score => Scores.Average();

        /// <summary>A challenger has to beat the better pass, unless some died out.</summary>
        public double Noise => Math.Min(Scores.Max() - Score, MostNoise);

        public bool HasRunningCost => Lattice.Layers.SkipLast(1).Any(layer => layer.Nodes.Any(node => node.Cost != 0));
    }
}
