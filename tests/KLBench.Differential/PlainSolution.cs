namespace KLBench.Differential;

/// <summary>Forward and backward messages over every joint state, as logs, each in a new array.</summary>
internal sealed class PlainSolution
{
    private readonly Definition problem;
    private readonly int[] counts;
    private readonly int count;
    private readonly double[][] backward;

    public PlainSolution(Definition problem)
    {
        this.problem = problem;
        counts = problem.Counts;
        count = counts.Aggregate((product, own) => product * own);
        backward = new double[problem.Horizon + 1][];
        backward[^1] = WithCosts(problem.Horizon, new double[count]);
        for (int time = problem.Horizon - 1; time >= 0; time--)
        {
            backward[time] = WithCosts(time, Step(time, backward[time + 1], isForward: false));
        }

        LogZ = backward[0][IndexOf(problem.Start)];
        Marginals = double.IsFinite(LogZ) ? [.. FindMarginals()] : [];
    }

    public double LogZ { get; }

    /// <summary>By time and coordinate.</summary>
    public double[][][] Marginals { get; }

    public double CostToGo(int time, int[] coordinates) => -backward[time][IndexOf(problem.StatesOf(coordinates))];

    /// <summary>A time and the coordinates of a joint state, both uniform.</summary>
    public (int Time, int[] Coordinates) DrawPlace(Random random)
    {
        var coordinates = new int[problem.Sizes.Length];
        problem.WriteCoordinates(Array.ConvertAll(counts, random.Next), coordinates);
        return (random.Next(problem.Horizon + 1), coordinates);
    }

    public double Cost(int time, int[] coordinates) => problem.Cost(time, problem.StatesOf(coordinates));

    private static double LogAdd(double first, double second)
    {
        double larger = Math.Max(first, second);
        double smaller = Math.Min(first, second);
        return double.IsNegativeInfinity(smaller) ? larger : larger + Math.Log(1 + Math.Exp(smaller - larger));
    }

    private int IndexOf(int[] states) => states.Zip(counts).Aggregate(0, (index, own) => (index * own.Second) + own.First);

    private void Advance(int[] states)
    {
        for (int agent = states.Length - 1; agent >= 0 && ++states[agent] == counts[agent]; agent--)
        {
            states[agent] = 0;
        }
    }

    private double[] WithCosts(int time, double[] logs)
    {
        var states = new int[counts.Length];
        for (int index = 0; index < count; index++, Advance(states))
        {
            logs[index] -= double.IsNegativeInfinity(logs[index]) ? 0 : problem.Cost(time, states);
        }

        return logs;
    }

    /// <summary>Moves the agents one after another.</summary>
    private double[] Step(int time, double[] logs, bool isForward)
    {
        var moves = new List<(int To, double LogQ)>();
        int stride = count;
        for (int agent = 0; agent < counts.Length; agent++)
        {
            stride /= counts[agent];
            var sums = new double[count];
            Array.Fill(sums, double.NegativeInfinity);
            for (int state = 0; state < counts[agent]; state++)
            {
                moves.Clear();
                problem.AddMoves(time, agent, state, moves);
                foreach ((int to, double logQ) in moves)
                {
                    (int written, int read) = isForward ? (to * stride, state * stride) : (state * stride, to * stride);
                    for (int block = 0; block < count; block += stride * counts[agent])
                    {
                        for (int other = block; other < block + stride; other++)
                        {
                            sums[written + other] = LogAdd(sums[written + other], logQ + logs[read + other]);
                        }
                    }
                }
            }

            logs = sums;
        }

        return logs;
    }

    private IEnumerable<double[][]> FindMarginals()
    {
        var forward = new double[count];
        Array.Fill(forward, double.NegativeInfinity);
        forward[IndexOf(problem.Start)] = 0;
        for (int time = 0; time <= problem.Horizon; time++)
        {
            forward = time == 0 ? forward : Step(time - 1, WithCosts(time - 1, forward), isForward: true);
            double[][] marginals = [.. problem.Sizes.Select(size => new double[size])];
            var states = new int[counts.Length];
            var coordinates = new int[marginals.Length];
            for (int index = 0; index < count; index++, Advance(states))
            {
                double probability = Math.Exp(forward[index] + backward[time][index] - LogZ);
                if (probability > 0)
                {
                    problem.WriteCoordinates(states, coordinates);
                    for (int coordinate = 0; coordinate < coordinates.Length; coordinate++)
                    {
                        marginals[coordinate][coordinates[coordinate]] += probability;
                    }
                }
            }

            yield return marginals;
        }
    }
}
