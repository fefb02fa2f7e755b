using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>
/// The equations of some states, whose other successors have known values:
/// <code>
/// v(x) = R(x) − log( Σ_{x' within} q(x'|x) e^{−γ v(x')} + exit(x) )
/// </code>
/// </summary>
internal sealed class Network
{
    private const double Epsilon = 2.3e-16;

    /// <param name="table">It has all the members expanded.</param>
    /// <param name="members">The states, by their numbers in the table.</param>
    /// <param name="places">Scratch, as long as the table.</param>
    /// <param name="outside">v of any other state.</param>
    /// <param name="rebate">Is taken from every cost.</param>
    public Network(StateTable table, int[] members, int[] places, Func<int, double> outside, double rebate = 0)
    {
        Discount = table.States.Discount;
        Members = members;
        Starts = new int[Count + 1];
        (Costs, LogExits, Leaks) = (new double[Count], new double[Count], new double[Count]);
        int arcs = 0;
        for (int state = 0; state < Count; state++)
        {
            places[members[state]] = state;
            Costs[state] = table.Cost(members[state]) - rebate;
            arcs += table.Targets(members[state]).Length;
        }

        (Targets, Probabilities) = (new int[arcs], new double[arcs]);
        for (int state = 0; state < Count; state++)
        {
            AddRow(state, table.Targets(members[state]), table.Probabilities(members[state]), places, outside);
        }
    }

    public int[] Members { get; }

    public int Count => Members.Length;

    public int ArcCount => Starts[^1];

    public double Discount { get; }

    /// <summary>Where each state's arcs begin.</summary>
    public int[] Starts { get; }

    public int[] Targets { get; }

    public double[] Probabilities { get; }

    public double[] Costs { get; }

    /// <summary>log Σ q e^{−v} over the moves that leave.</summary>
    public double[] LogExits { get; }

    /// <summary>1 − Σ q over the arcs. It is added up from what is left out, so that a small one keeps its digits.</summary>
    public double[] Leaks { get; }

    public Sources Sources => field ??= new Sources(this);

    /// <summary>Probabilities that sum to 1 but for rounding are taken to sum to 1.</summary>
    public static bool SumsToOne(double sum, int terms) => Math.Abs(1 - sum) <= terms * Epsilon;

    /// <summary>Copies a figure of each member to its place among all states.</summary>
    public void Scatter(double[] own, double[] all)
    {
        foreach ((int state, double figure) in Members.Zip(own))
        {
            all[state] = figure;
        }
    }

    private void AddRow(int state, ReadOnlySpan<int> targets, ReadOnlySpan<double> q, int[] places, Func<int, double> outside)
    {
        int arc = Starts[state];
        double sum = 0;
        LogExits[state] = double.NegativeInfinity;
        for (int move = 0; move < targets.Length; move++)
        {
            int place = places[targets[move]];
            sum += q[move];
            if (place < Count && Members[place] == targets[move])
            {
                (Targets[arc], Probabilities[arc]) = (place, q[move]);
                arc++;
                continue;
            }

            Leaks[state] += q[move];
            LogExits[state] = LogDomain.Sum([LogExits[state], Math.Log(q[move]) - outside(targets[move])]);
        }

        Leaks[state] += SumsToOne(sum, targets.Length) ? 0 : 1 - sum;
        Starts[state + 1] = arc;
    }
}
