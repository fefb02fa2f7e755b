using System.Runtime.InteropServices;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Search;

/// <summary>
/// The depth-first search. A component's count is the sum over the two values of one bit. A branch's count is the weight of what
/// it sets, times the counts of the components that it leaves. A count of zero always comes with a learned clause that shows why.
/// </summary>
internal sealed class Counter
{
    private const double ActivityWeight = 10;
    private const int DecisionsPerDecay = 128;
    private const int WorkPerDecision = 300;
    private const int WorkPerConflict = 3000;
    private const long WorkPerTick = 2_000_000;

    private readonly Formula formula;
    private readonly Propagator propagator;
    private readonly ConflictLearner learner;
    private readonly ComponentFinder finder;
    private readonly double[] priorities;

    // How often each literal has been in a conflict of late.
    private readonly double[] activities;

    // Stacks, of which each open branch has a part: its components, the bits and entries that it set, and the nodes of its
    // components.
    private readonly List<Component> components = [];
    private readonly List<int> setBits = [];
    private readonly List<int> children = [];
    private readonly long[] factorStamps;
    private long branches;
    private long nextTick;

    // The last learned clause, and the level of its first literal. It is false at that level and above.
    private (int[] Clause, int Level) refutation = ([], 0);

    /// <param name="formula">What is counted.</param>
    /// <param name="priorities">What the tree decomposition adds to the score of each bit.</param>
    /// <param name="cache">Keeps the counts.</param>
    /// <param name="random">Makes the keys.</param>
    public Counter(Formula formula, double[] priorities, ComponentCache cache, SeededRandom random)
    {
        this.formula = formula;
        this.priorities = priorities;
        Cache = cache;
        propagator = new Propagator(formula.Cnf);
        learner = new ConflictLearner(propagator);
        finder = new ComponentFinder(formula, propagator.Values, random);
        activities = new double[propagator.Values.Length];
        factorStamps = new long[formula.SoftFactors.Length];
    }

    public ComponentCache Cache { get; }

    /// <summary>Is called every millisecond or two. It may throw, after which this counter is of no more use.</summary>
    public Action Tick { get; set; } = () => { };

    /// <summary>
    /// Whether a component is left once it has some solution, so that the count is a lower bound and comes soon.
    /// </summary>
    public bool IsHurried { get; set; }

    /// <summary>Given a component's size and its bit: the one branch to follow, which has a solution, or null for both.</summary>
    public Func<int, int, int?>? Sample { get; set; }

    public long Decisions { get; private set; }

    public long Conflicts => learner.Conflicts;

    public long Work => propagator.Work + finder.Work + (WorkPerDecision * branches) + (WorkPerConflict * Conflicts);

    /// <summary>The count of the whole formula, and its branch in the circuit.</summary>
    public (Wide Count, int Branch) Run()
    {
        propagator.Propagate();
        propagator.Open();
        return Branch(new Component(0, formula.Cnf.BitCount, default, IsFree: false));
    }

    /// <summary>The component's count, and its node.</summary>
    private (Wide Count, int Node) Solve(Component component)
    {
        if (Cache.Find(component.Key) is int known and >= 0)
        {
            return (Cache.CountOf(known), known);
        }

        int literal = Choose(component);
        if (Sample?.Invoke(component.Count, literal >> 1) is { } sampled)
        {
            propagator.Decide(sampled);
            return (Branch(component).Count, -1);
        }

        int level = propagator.Level + 1;
        propagator.Decide(literal);
        (Wide first, int firstBranch) = Branch(component);
        if (first.IsZero && refutation.Level < level)
        {
            return default;
        }

        if (IsHurried && !first.IsZero)
        {
            return (first, -1);
        }

        // After a failure the learned clause takes the place of the other value, which it implies or leaves to be tried again.
        if (first.IsZero)
        {
            propagator.Open();
            propagator.Imply(refutation.Clause);
        }
        else
        {
            propagator.Decide(literal ^ 1);
        }

        (Wide second, int secondBranch) = Branch(component);
        Wide count = first + second;
        return second.IsZero && refutation.Level < level
            ? default
            : (count, Cache.Add(component.Key, count, firstBranch, secondBranch, (first / count).ToDouble()));
    }

    /// <summary>Counts a component under the level that has just begun, and takes that level back.</summary>
    private (Wide Count, int Branch) Branch(Component component)
    {
        branches++;
        int level = propagator.Level;
        if (!propagator.Propagate())
        {
            Learn();
            propagator.Backtrack(level - 1);
            return (default, -1);
        }

        (int bitsBefore, int componentsBefore, int childrenBefore) = (setBits.Count, components.Count, children.Count);
        (int stackBefore, ComponentCache.Mark mark) = (finder.Length, Cache.Now);
        Wide count = Weigh(component);
        finder.Split(component, components);
        CollectionsMarshal.AsSpan(components)[componentsBefore..].Sort((left, right) => left.Count - right.Count);
        for (int at = componentsBefore, end = components.Count; at < end && !count.IsZero; at++)
        {
            count *= CountPart(components[at]);
        }

        int branch = count.IsZero
            ? -1
            : Cache.AddBranch(
                CollectionsMarshal.AsSpan(setBits)[bitsBefore..], CollectionsMarshal.AsSpan(children)[childrenBefore..]);
        if (count.IsZero)
        {
            Cache.Undo(mark);
        }

        CollectionsMarshal.SetCount(setBits, bitsBefore);
        CollectionsMarshal.SetCount(components, componentsBefore);
        CollectionsMarshal.SetCount(children, childrenBefore);
        finder.Length = stackBefore;
        propagator.Backtrack(level - 1);
        return (count, branch);
    }

    private Wide CountPart(Component part)
    {
        if (part.IsFree)
        {
            int bit = finder.Bits[part.Start];
            setBits.Add(~bit);
            return formula.Weights[2 * bit] + formula.Weights[(2 * bit) + 1];
        }

        (Wide count, int node) = Solve(part);
        children.Add(node);
        return count;
    }

    /// <summary>
    /// The weight of the component's bits that now have values. Learned clauses may set others too, which do not count.
    /// </summary>
    private Wide Weigh(Component component)
    {
        ReadOnlySpan<int> bits = finder.Bits.AsSpan(component.Start, component.Count);
        sbyte[] values = propagator.Values;
        foreach (int bit in Cache.HasCircuit ? bits : [])
        {
            if (values[2 * bit] > 0)
            {
                setBits.Add(bit);
            }
        }

        Wide weight = Wide.One;
        foreach (int bit in formula.IsWeighted ? bits : [])
        {
            int variable = formula.Cnf.Owners[bit];
            (int first, int count) = formula.Cnf.BitsOf(variable);
            if (values[2 * bit] > 0 || (values[2 * bit] < 0 && count == 1))
            {
                finder.States[variable] = count > 1 ? bit - first : values[2 * bit] > 0 ? 1 : 0;
                weight *= formula.Weights[formula.Cnf.LiteralOf(variable, finder.States[variable])];
                weight *= WeighFactors(variable);
            }
        }

        return weight;
    }

    /// <summary>The soft factors of which a variable is the last to get its state.</summary>
    private Wide WeighFactors(int variable)
    {
        Wide weight = Wide.One;
        foreach (int index in formula.SoftFactorsOf[variable])
        {
            SoftFactor factor = formula.SoftFactors[index];
            if (factorStamps[index] != branches && HaveStates(factor.Scope))
            {
                factorStamps[index] = branches;
                int entry = factor.EntryAt(finder.States);
                weight *= factor.WeightOf(entry);
                if (formula.TracksEntries)
                {
                    setBits.Add(formula.Cnf.BitCount + factor.FirstEntry + entry);
                }
            }
        }

        return weight;
    }

    private bool HaveStates(int[] variables)
    {
        foreach (int variable in variables)
        {
            if (!finder.HasState(variable))
            {
                return false;
            }
        }

        return true;
    }

    private void Learn()
    {
        int[] clause = learner.Learn();
        refutation = (clause, clause.Length > 0 ? propagator.LevelOf(clause[0]) : 0);
        learner.Involved.ForEach(literal => activities[literal]++);
    }

    /// <summary>The bit that is in most open clauses and recent conflicts, and nearest the decomposition's centre.</summary>
    private int Choose(Component component)
    {
        if (++Decisions % DecisionsPerDecay == 0)
        {
            System.Numerics.Tensors.TensorPrimitives.Multiply(activities, 0.5, activities);
        }

        if (Work >= nextTick)
        {
            nextTick = Work + WorkPerTick;
            Tick();
        }

        (int best, double highest) = (0, double.NegativeInfinity);
        foreach (int bit in finder.Bits.AsSpan(component.Start, component.Count))
        {
            double score =
                finder.Degrees[bit] + priorities[bit] + (ActivityWeight * (activities[2 * bit] + activities[(2 * bit) + 1]));
            (best, highest) = score > highest ? (bit, score) : (best, highest);
        }

        return activities[2 * best] >= activities[(2 * best) + 1] ? 2 * best : (2 * best) + 1;
    }
}
