using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Exact;

/// <summary>
/// The average cost of a chain that may be reducible. It is the least of any class that the start can reach. z is positive on the
/// best classes that no other best class leads to, which are its ends, and on the states that lead to those (Victory, 1985).
/// </summary>
/// <remarks>
/// With z fixed at one state of each end, its anchor, the rest is a first-exit problem whose costs are R − c. So an error in c
/// counts once for each step to an anchor. Between two deep wells those are so many that c needs more digits than a double has.
/// </remarks>
internal sealed class AverageCost(Equations equations)
{
    private readonly int count = equations.Table.Count;
    private readonly List<int[]> classes = Classes.Of(equations.Table);

    public OpenAnswer Solve()
    {
        ClassValues[] solved = [.. classes.Select(SolveClass).OfType<ClassValues>()];
        if (solved.MinBy(own => own.Average) is not { } best)
        {
            return OpenAnswer.Hopeless(count);
        }

        ClassValues[] rivals = [.. solved.Where(own => own.Average - own.Error <= best.Average + best.Error)];
        double error = Math.Max(best.Error, best.Average - rivals.Min(own => own.Average - own.Error));
        var rough = new OpenAnswer(best.Average, error, best.Error, error <= Values.Tolerance * (1 + Math.Abs(best.Average)))
        {
            Iterations = best.Iterations,
        };
        double doubt = rivals.Max(own => own.Average + own.Error - best.Average) + error;
        List<ClassValues> ends = FindEnds(rivals);
        OpenAnswer answer = Complete(rough, ends.Count, offsets => Extend(ends, offsets, best.Average, doubt));
        bool isDone = answer is { IsExact: true, HasSettledCosts: true } && rivals.Length == 1;
        return isDone ? answer : Refine(rough, rivals) ?? answer;
    }

    /// <summary>Adds the cost to go. Several ends may each have any weight, and two choices show where that matters.</summary>
    private static OpenAnswer Complete(OpenAnswer answer, int ends, Func<double[], Extension?> extend)
    {
        var random = new SeededRandom(seed: 0);
        Extension? first = extend(new double[ends]);
        Extension? second = first is not null && ends > 1
            ? extend([.. Enumerable.Range(0, ends).Select(_ => random.NextDouble())])
            : first;
        if (first is null || second is null)
        {
            return answer with { HasSettledCosts = false };
        }

        double[] costs = Array.ConvertAll(first.Costs, cost => cost - first.Costs[0]);
        double[] others = Array.ConvertAll(second.Costs, cost => cost - second.Costs[0]);
        return answer with
        {
            Costs = costs,
            HasSettledCosts = first.IsSettled,
            IsArbitrary = state => Math.Abs(costs[state] - others[state]) > 1e-12 * (1 + Math.Abs(costs[state])),
        };
    }

    /// <summary>Null for a state that cannot come again.</summary>
    private ClassValues? SolveClass(int[] members)
    {
        if (members is not [int only])
        {
            return equations.NewtonOn(equations.Within(members)).SolveAverage();
        }

        int loop = equations.Table.Targets(only).IndexOf(only);
        double average = loop < 0 ? 0 : equations.Table.Cost(only) - Math.Log(equations.Table.Probabilities(only)[loop]);
        return loop < 0 ? null : new ClassValues(members, [0], average, 1e-15 * (1 + Math.Abs(average)), Iterations: 1);
    }

    private List<ClassValues> FindEnds(IEnumerable<ClassValues> tied)
    {
        Dictionary<int, ClassValues> best = tied.ToDictionary(own => own.Members[0]);
        List<ClassValues> ends = [];
        var followsBest = new bool[count];
        foreach (int[] members in classes)
        {
            bool follows = Array.Exists(members, state => followsBest[state]);
            if (best.TryGetValue(members[0], out ClassValues? own) && !follows)
            {
                ends.Add(own);
            }

            foreach (int state in follows || own is not null ? members : [])
            {
                foreach (int target in equations.Table.Targets(state))
                {
                    followsBest[target] = true;
                }
            }
        }

        return ends;
    }

    /// <summary>In doubles: the ends keep their values, the states before them are solved for, and all are checked.</summary>
    private Extension? Extend(List<ClassValues> ends, double[] offsets, double average, double doubt)
    {
        double[] costs = [.. Enumerable.Repeat(double.PositiveInfinity, count)];
        foreach ((ClassValues end, double offset) in ends.Zip(offsets))
        {
            foreach ((int state, double cost) in end.Members.Zip(end.Costs))
            {
                costs[state] = cost + offset;
            }
        }

        IEnumerable<int> others = Enumerable.Range(0, count).Where(state => double.IsInfinity(costs[state]));
        Network before = equations.Leaving(others, state => costs[state], rebate: average);
        if (equations.SolveFirstExit(before) is not { } values || !Array.TrueForAll(values.Costs, double.IsFinite))
        {
            return null;
        }

        before.Scatter(values.Costs, costs);
        HashSet<int> anchors = [.. ends.Select(AnchorOf)];
        int[] rest = [.. Enumerable.Range(0, count).Where(state => double.IsFinite(costs[state]) && !anchors.Contains(state))];
        Network anchored = equations.Among(rest, state => costs[state], rebate: average);
        bool isSettled = rest.Length == 0
            || equations.NewtonOn(anchored, doubt).Certify(Array.ConvertAll(rest, state => costs[state])).AreDifferencesExact;
        return new Extension(costs, isSettled);
    }

    /// <summary>The same in ever longer numbers, until z is settled. Null if that takes too much.</summary>
    private OpenAnswer? Refine(OpenAnswer rough, ClassValues[] rivals)
    {
        BigFloat[][] vectors = [.. rivals.Select(own => Array.ConvertAll(own.Costs, cost => BigFloat.Exp(-cost)))];
        for (Precision precision = equations.StartPrecision(); ; precision.Double())
        {
            var roots = new BigFloat[rivals.Length];
            foreach ((int rival, ClassValues own) in rivals.Index())
            {
                if (PreciseNetwork.Of(equations.Within(own.Members), precision)?.FindRoot(vectors[rival]) is not { } found)
                {
                    return null;
                }

                roots[rival] = found;
            }

            BigFloat root = roots.Aggregate(BigFloat.Max);
            List<ClassValues> ends = FindEnds(
                from rival in rivals.Index()
                where precision.AreEqual(roots[rival.Index], root)
                select rival.Item with { Costs = Array.ConvertAll(vectors[rival.Index], z => -z.Log()) });
            double average = 0 - root.Log();
            double rounding = 1e-15 * (1 + Math.Abs(average));
            OpenAnswer exact = rough with { Cost = average, Error = rounding, Residual = rounding, IsExact = true };
            OpenAnswer answer = Complete(exact, ends.Count, offsets =>
                Extend(ends, offsets, average, rounding) is { IsSettled: true } quick
                    ? quick
                    : Extend(ends, offsets, root, precision));
            if (answer.HasSettledCosts)
            {
                return answer;
            }
        }
    }

    private Extension? Extend(List<ClassValues> ends, double[] offsets, BigFloat root, Precision precision)
    {
        double[] costs = [.. Enumerable.Repeat(double.PositiveInfinity, count)];
        foreach ((ClassValues end, double offset) in ends.Zip(offsets))
        {
            costs[AnchorOf(end)] = offset;
        }

        IEnumerable<int> rest = Enumerable.Range(0, count).Where(state => double.IsInfinity(costs[state]));
        Network anchored = equations.Leaving(rest, state => costs[state]);
        if (anchored.Count == 0)
        {
            return new Extension(costs, IsSettled: true);
        }

        if (PreciseNetwork.Of(anchored, precision) is not { } precise || !precise.Factor(root))
        {
            return null;
        }

        Values values = precise.SolveExits(average: -root.Log());
        anchored.Scatter(values.Costs, costs);
        return new Extension(costs, values.IsExact);
    }

    private int AnchorOf(ClassValues end) =>
        end.Members is [int only] ? only : end.Members[equations.BellmanOn(equations.Within(end.Members)).FindHaunt(end.Costs)];

    /// <param name="Costs">−log z of all states, up to a constant.</param>
    /// <param name="IsSettled">Whether they are right up to rounding.</param>
    private sealed record Extension(double[] Costs, bool IsSettled);
}
