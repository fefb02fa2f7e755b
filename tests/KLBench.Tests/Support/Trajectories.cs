namespace KLBench.Tests;

/// <summary>Every trajectory of a problem with its log weight, from the problem's definition and no product code.</summary>
internal sealed class Trajectories(List<(int[][] States, double LogWeight)> all)
{
    public double LogZ { get; } = LogSum(all.Select(trajectory => trajectory.LogWeight));

    /// <summary>The least −log ψ of a sequence of states, whichever actions lead along it.</summary>
    public double CheapestCost => all.GroupBy(path => string.Join(',', path.States.SelectMany(state => state)))
        .Select(alike => -LogSum(alike.Select(path => path.LogWeight)))
        .DefaultIfEmpty(double.PositiveInfinity)
        .Min();

    public double CostOf(IEnumerable<int[]> states) => -LogSum(all
        .Where(path => path.States.SelectMany(state => state).SequenceEqual(states.SelectMany(state => state)))
        .Select(path => path.LogWeight));

    public static double LogSum(IEnumerable<double> logs)
    {
        var largest = logs.DefaultIfEmpty(double.NegativeInfinity).Max();
        return double.IsNegativeInfinity(largest) ? largest : largest + Math.Log(logs.Sum(log => Math.Exp(log - largest)));
    }

    public static Trajectories Enumerate(
        int[] start, int horizon, Func<int, int[], IEnumerable<(int[] Next, double Q)>> moves, Func<int, int[], double> cost)
    {
        List<(int[][] States, double LogWeight)> paths = [([start], -cost(0, start))];
        for (var time = 0; time < horizon; time++)
        {
            paths =
            [
                .. from path in paths
                   from move in moves(time, path.States[^1])
                   select ((int[][])[.. path.States, move.Next], path.LogWeight + Math.Log(move.Q) - cost(time + 1, move.Next)),
            ];
        }

        return new Trajectories(paths);
    }

    public double[] Marginal(int time, int coordinate, int size)
    {
        var marginal = new double[size];
        all.ForEach(trajectory => marginal[trajectory.States[time][coordinate]] += Math.Exp(trajectory.LogWeight - LogZ));
        return marginal;
    }
}
