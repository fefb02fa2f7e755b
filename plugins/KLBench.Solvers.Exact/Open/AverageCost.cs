using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>
/// The average cost of a chain that may be reducible. It is the least of any class that the start can reach. z is positive on the
/// best classes that no other best class leads to, and on the states that lead to those (Victory, 1985).
/// </summary>
internal sealed class AverageCost(Equations equations)
{
    private readonly int count = equations.Table.Count;

    public OpenAnswer Solve()
    {
        List<int[]> classes = Classes.Of(equations.Table);
        ClassValues?[] solved = [.. classes.Select(SolveClass)];
        if (solved.OfType<ClassValues>().MinBy(own => own.Average) is not { } best)
        {
            return OpenAnswer.Hopeless(count);
        }

        double error = Math.Max(best.Error, best.Average - solved.Min(own => own?.Average - own?.Error) ?? 0);
        var answer = new OpenAnswer(best.Average, error, best.Error, error <= Values.Tolerance * (1 + Math.Abs(best.Average)))
        {
            Iterations = best.Iterations,
        };
        List<ClassValues> ends = FindEnds(classes, solved, best);
        double[]? costs = Extend(ends, best.Average, offset: () => 0);

        // With several ends, each may be given any weight. Two choices show which states that affects.
        var random = new SeededRandom(seed: 0);
        double[]? others = ends.Count > 1 ? Extend(ends, best.Average, random.NextDouble) : costs;
        return costs is null || others is null ? answer : answer with
        {
            Costs = costs,
            IsArbitrary = state => Math.Abs(costs[state] - others[state]) > 1e-12 * (1 + Math.Abs(costs[state])),
        };
    }

    /// <summary>Null for a state that cannot come again.</summary>
    private ClassValues? SolveClass(int[] members)
    {
        if (members is not [int only])
        {
            return equations.NewtonOn(equations.Among(members, _ => double.PositiveInfinity)).SolveAverage();
        }

        int loop = equations.Table.Targets(only).IndexOf(only);
        double average = loop < 0 ? 0 : equations.Table.Cost(only) - Math.Log(equations.Table.Probabilities(only)[loop]);
        return loop < 0 ? null : new ClassValues(members, [0], average, 1e-15 * (1 + Math.Abs(average)), Iterations: 1);
    }

    private List<ClassValues> FindEnds(List<int[]> classes, ClassValues?[] solved, ClassValues best)
    {
        List<ClassValues> ends = [];
        var followsBest = new bool[count];
        foreach ((int[] members, ClassValues? own) in classes.Zip(solved))
        {
            bool follows = Array.Exists(members, state => followsBest[state]);
            bool isBest = own is not null && own.Average - own.Error <= best.Average + best.Error;
            ends.AddRange(own is not null && isBest && !follows ? [own] : []);
            foreach (int state in follows || isBest ? members : [])
            {
                foreach (int target in equations.Table.Targets(state))
                {
                    followsBest[target] = true;
                }
            }
        }

        return ends;
    }

    /// <summary>−log z of all states. Before the ends it is that of a first-exit problem whose costs are R − c.</summary>
    private double[]? Extend(List<ClassValues> ends, double average, Func<double> offset)
    {
        double[] costs = [.. Enumerable.Repeat(double.PositiveInfinity, count)];
        foreach (ClassValues end in ends)
        {
            double own = offset();
            foreach ((int state, double cost) in end.Members.Zip(end.Costs))
            {
                costs[state] = cost + own;
            }
        }

        IEnumerable<int> others = Enumerable.Range(0, count).Where(state => double.IsInfinity(costs[state]));
        Network before = equations.Leaving(others, state => costs[state], rebate: average);
        if (equations.SolveFirstExit(before) is not { } values || !(values.IsStable || values.Errors is not null))
        {
            return null;
        }

        foreach ((int state, double cost) in before.Members.Zip(values.Costs))
        {
            costs[state] = cost;
        }

        double atStart = costs[0];
        return Array.ConvertAll(costs, cost => cost - atStart);
    }
}
