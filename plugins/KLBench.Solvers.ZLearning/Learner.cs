using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.ZLearning;

/// <summary>The table of z, and its update after one move.</summary>
/// <param name="table">The states that it has met.</param>
/// <param name="behaviour">What draws the moves.</param>
/// <param name="rate">The c of the step size, or null for full steps.</param>
/// <param name="seed">The seed.</param>
internal sealed class Learner(StateTable table, Behaviour behaviour, double? rate, int seed)
{
    // The share of each change in log z that is put down to the average cost (Wan, Naik and Sutton, 2021).
    private const double AverageRate = 0.01;

    private readonly SeededRandom random = new(seed, stream: 0);
    private readonly double discount = table.States.Discount;
    private readonly List<Cell> cells = [];
    private Wide[] weights = [];

    public StateTable Table => table;

    public OpenHorizon Horizon => table.States.Chain.Horizon;

    /// <summary>For the average cost: its estimate.</summary>
    public double Average { get; private set; }

    public long Moves { get; private set; }

    /// <summary>The arcs that it has read.</summary>
    public long Arcs { get; private set; }

    /// <summary>Whether it has met a state in which a first-exit path can gain.</summary>
    public bool HasMetGain { get; private set; }

    public int AnyState() => random.Next(table.Count);

    public long VisitsTo(int state) => CellOf(state).Visits;

    /// <summary>−log z.</summary>
    public double CostToGo(int state) => 0 - CellOf(state).Z.Log();

    /// <summary>Makes a move and learns from it. Returns where it led, or −1 if the path is over.</summary>
    /// <param name="state">Where it is.</param>
    /// <param name="isFromStart">Whether the path is a long one from the start. Only those teach the average cost.</param>
    public int Step(int state, bool isFromStart)
    {
        Moves++;
        if (!table.IsExpanded(state))
        {
            table.Expand(state);
            HasMetGain |= Horizon == OpenHorizon.FirstExit && !table.IsGoal(state) && table.Cost(state) < 0;
        }

        if (table.IsGoal(state))
        {
            return -1;
        }

        if (table.Targets(state).IsEmpty)
        {
            cells[state] = CellOf(state) with { Z = default, Discounted = default };
            return -1;
        }

        (int move, Wide importance) = Draw(state);
        int next = table.Targets(state)[move];
        Wide target = importance * CellOf(next).Discounted * Wide.Exp(Average - table.Cost(state));
        bool sumsStays = next == state && Horizon == OpenHorizon.FirstExit && behaviour == Behaviour.Own;
        Update(state, sumsStays ? SumStays(state, move) ?? target : target, isFromStart);
        return next;
    }

    /// <summary>
    /// T v − v at a state that it has been in, without the average cost, and how much of that may be rounding. It is NaN in a
    /// goal, and where both are infinite.
    /// </summary>
    /// <param name="state">The state.</param>
    /// <param name="policy">Takes its own probability of each move.</param>
    public (double Value, double Rounding) Residual(int state, Span<double> policy)
    {
        const double Epsilon = 2.3e-16;
        Wide z = CellOf(state).Z;
        Wide ahead = WeighMoves(state, isOwn: true);
        if (z.IsZero || ahead.IsZero)
        {
            policy.Clear();
            return (table.IsGoal(state) ? double.NaN : z.Log() - ahead.Log(), 0);
        }

        WeightSpan.ToProbabilities<Wide>(weights.AsSpan(0, policy.Length), policy);
        double residual = (z / (ahead * Wide.Exp(-table.Cost(state)))).Log();
        double powers = discount == 1 ? 0 : 2 * Math.Abs(ahead.Log());
        return (residual, Epsilon * (policy.Length + 8 + Math.Abs(residual) + powers));
    }

    private Cell CellOf(int state)
    {
        // A first exit starts from 0, so that a path's true weight counts at once, however small it is.
        while (cells.Count < table.Count)
        {
            int met = cells.Count;
            Wide z = table.IsGoal(met) || double.IsInfinity(table.Cost(met)) ? Wide.Exp(-table.Cost(met))
                : Horizon == OpenHorizon.FirstExit ? default : Wide.One;
            cells.Add(new Cell(z, z, Visits: 0));
        }

        return cells[state];
    }

    /// <summary>A move, and q over its probability. Where nothing is known ahead, it follows q.</summary>
    private (int Move, Wide Importance) Draw(int state)
    {
        Wide total = WeighMoves(state, behaviour == Behaviour.Own);
        total = total.IsZero ? WeighMoves(state, isOwn: false) : total;
        ReadOnlySpan<double> q = table.Probabilities(state);
        double rest = random.NextDouble();
        int drawn = 0;
        for (int move = 0; move < q.Length && rest >= 0; move++)
        {
            drawn = weights[move].IsZero ? drawn : move;
            rest -= (weights[move] / total).ToDouble();
        }

        return (drawn, Wide.From(q[drawn]) * total / weights[drawn]);
    }

    /// <summary>z over stays of any length, which single moves would take as long to learn as a stay lasts.</summary>
    private Wide? SumStays(int state, int stay)
    {
        double ending = 1 - (Math.Exp(-table.Cost(state)) * table.Probabilities(state)[stay]);
        WeighMoves(state, isOwn: true);
        weights[stay] = default;
        Wide leaving = WeightSpan.Sum<Wide>(weights.AsSpan(0, table.Targets(state).Length));
        return ending > 0 ? leaving * Wide.Exp(-table.Cost(state)) / Wide.From(ending) : null;
    }

    private Wide WeighMoves(int state, bool isOwn)
    {
        ReadOnlySpan<int> targets = table.Targets(state);
        ReadOnlySpan<double> q = table.Probabilities(state);
        weights = weights.Length < q.Length ? new Wide[2 * q.Length] : weights;
        Arcs += q.Length;
        Wide total = default;
        for (int move = 0; move < q.Length; move++)
        {
            weights[move] = isOwn ? Wide.From(q[move]) * CellOf(targets[move]).Discounted : Wide.From(q[move]);
            total += weights[move];
        }

        return total;
    }

    private void Update(int state, Wide target, bool isFromStart)
    {
        Cell cell = CellOf(state);
        double step = rate / (rate + cell.Visits) ?? 1;
        if (target.IsZero && Horizon != OpenHorizon.FirstExit)
        {
            // Here z = 0 must mean that there is no way on. The states of a loop could otherwise hold each other at 0.
            step = WeighMoves(state, isOwn: true).IsZero ? 1 : Math.Min(step, 0.5);
        }

        Wide z = (Wide.From(1 - step) * cell.Z) + (Wide.From(step) * target);
        if (Horizon == OpenHorizon.Average && isFromStart && !z.IsZero && !cell.Z.IsZero)
        {
            Average -= AverageRate * (z / cell.Z).Log();
        }

        // A visit from which nothing can be learned yet does not slow the later ones.
        long visits = z.IsZero ? 0 : cell.Visits + 1;
        cells[state] = new Cell(z, discount == 1 ? z : Wide.Exp(discount * z.Log()), visits);
    }

    /// <param name="Z">z.</param>
    /// <param name="Discounted">z^γ.</param>
    /// <param name="Visits">Its updates so far.</param>
    private readonly record struct Cell(Wide Z, Wide Discounted, long Visits);
}
