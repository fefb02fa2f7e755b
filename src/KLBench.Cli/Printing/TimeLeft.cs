namespace KLBench.Cli;

/// <summary>
/// Estimates the time that a campaign still needs. Run times span orders of magnitude, so the mean of the first few says little.
/// Runs of one kind (a solver on a cell of the matrix) take about as long as each other, and the order is shuffled, so the kinds
/// seen so far are a fair sample of the rest. No estimate is given until its standard error is small.
/// </summary>
/// <param name="kinds">The kind of each run that is to be done.</param>
/// <param name="jobs">The runs at a time.</param>
internal sealed class TimeLeft(IEnumerable<string> kinds, int jobs)
{
    private const int LeastRuns = 5;
    private const double LargestRelativeError = 0.3;

    // A few slow kinds can outweigh all the others, and no spread shows them before one is met. So kinds that were not seen
    // may make up only this share of the runs to do, unless very many others were seen.
    private const double LargestUnseenShare = 0.25;
    private const int AmpleKinds = 100;

    private readonly Dictionary<string, Tally> tallies =
        kinds.CountBy(kind => kind).ToDictionary(count => count.Key, count => new Tally { Left = count.Value });

    private bool hasEvidence;

    /// <summary>Counts a run whose time says nothing about the others.</summary>
    public void Skip(string kind) => tallies[kind].Left--;

    public void Add(string kind, double seconds)
    {
        Tally tally = tallies[kind];
        tally.Left--;
        tally.Done++;
        tally.Sum += seconds;
        tally.SumOfSquares += seconds * seconds;
    }

    /// <summary>Null until there is evidence.</summary>
    public double? Seconds()
    {
        Tally[] seen = [.. tallies.Values.Where(tally => tally.Done > 0)];
        double[] unseen = [.. tallies.Values.Where(tally => tally.Done == 0).Select(tally => (double)tally.Left)];
        int left = tallies.Values.Sum(tally => tally.Left);
        double unseenRuns = unseen.Sum();
        bool isBlind = unseenRuns > LargestUnseenShare * left && seen.Length < AmpleKinds && !hasEvidence;
        if (left == 0 || seen.Sum(tally => tally.Done) < LeastRuns || isBlind)
        {
            return null;
        }

        double mean = seen.Average(tally => tally.Mean);
        double spread = seen.Length > 1 ? seen.Sum(tally => Math.Pow(tally.Mean - mean, 2)) / (seen.Length - 1) : mean * mean;
        double work = seen.Sum(tally => tally.Left * tally.Mean) + (unseenRuns * mean);

        // For r more draws with variance v, whose mean is known from n: r v from the draws, and r² v / n from the mean.
        double ofSeen = seen.Sum(tally => tally.Variance * tally.Left * (1 + ((double)tally.Left / tally.Done)));
        double ofUnseen = spread * (unseen.Sum(runs => runs * runs) + (unseenRuns * unseenRuns / seen.Length));
        hasEvidence |= Math.Sqrt(ofSeen + ofUnseen) <= LargestRelativeError * work;
        return hasEvidence ? work / Math.Min(jobs, left) : null;
    }

    private sealed class Tally
    {
        // The standard deviation that one run alone is taken to have, as a share of its time.
        private const double AssumedSpread = 0.2;

        public int Left { get; set; }

        public int Done { get; set; }

        public double Sum { get; set; }

        public double SumOfSquares { get; set; }

        public double Mean => Sum / Done;

        public double Variance =>
            Done > 1 ? Math.Max(0, SumOfSquares - (Sum * Mean)) / (Done - 1) : Math.Pow(AssumedSpread * Mean, 2);
    }
}
