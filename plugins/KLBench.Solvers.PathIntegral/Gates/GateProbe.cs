using System.Numerics.Tensors;

namespace KLBench.Solvers.PathIntegral;

/// <summary>
/// Finds openings and dips that the problem does not declare, and that are so narrow that pilots pass them by. Asking what a
/// state costs is far cheaper than drawing a path, so it asks about millions, near paths that fan out from the start.
/// </summary>
internal sealed class GateProbe(Sampler sampler, Fan fan)
{
    private const int Size = Paths.ChunkSize;
    private const int Probes = 1 << 21;
    private const int WallProbes = 1 << 25;
    private const int MostGates = 2048;

    // In spreads of the free paths: the widest that counts as narrow.
    private const double Widest = 0.125;

    // In nats: the least by which the inside of a dip is cheaper than both sides.
    private const double Depth = 1;

    private readonly Diffusion diffusion = sampler.Diffusion;
    private readonly int dimension = sampler.Diffusion.Start.Count;
    private readonly double[] moved = new double[sampler.Diffusion.Start.Count * Size];

    /// <summary>
    /// The declared gates and some more. The probes are shared among the steps that have a wall or a steep cost. Where a wall
    /// bars nearly all of the best paths, even the least opening would matter, so it gets many more.
    /// </summary>
    public List<Gate> Extend(Gate[] declared)
    {
        int[] steps = [.. Enumerable.Range(diffusion.FirstStep + 1, diffusion.Steps - diffusion.FirstStep).Where(IsCostly)];
        int[] barred = [.. steps.Except(declared.Select(gate => gate.Step)).Where(IsBarred)];
        List<Gate> all = [.. declared];
        foreach (int step in steps)
        {
            List<Gate> known = [.. all.Where(gate => gate.Step == step)];
            int before = known.Count;
            int wide = Probes / Size / (step == diffusion.Steps ? 1 : steps.Length);
            int near = barred.Contains(step) ? WallProbes / Size / barred.Length : 0;
            int rivals = near > 0 ? barred.Length : 4 * steps.Length;
            for (int probe = 0; probe < wide + near && known.Count <= before + (MostGates / rivals / rivals); probe++)
            {
                sampler.Context.Cancellation.ThrowIfCancellationRequested();
                double[] states = probe < wide ? fan.StatesAt(step, probe % fan.Count) : fan.OpenStatesAt(step, probe);
                Probe(step, states, sampler.Random.Next(dimension), known);
            }

            all.AddRange(known.Skip(before));
        }

        return all;
    }

    private static bool Holds(Gate gate, double[] state)
    {
        for (int coordinate = 0; coordinate < state.Length; coordinate++)
        {
            if (state[coordinate] < gate.Low[coordinate] || state[coordinate] > gate.High[coordinate])
            {
                return false;
            }
        }

        return true;
    }

    private bool IsCostly(int step) => step == diffusion.Steps || Enumerable.Range(0, fan.Count).Any(chunk =>
    {
        Span<double> costs = stackalloc double[Size];
        diffusion.AddCost(step, new Batch(fan.StatesAt(step, chunk), Size), costs);
        return TensorPrimitives.Max<double>(costs) - TensorPrimitives.Min<double>(costs) is not < Depth;
    });

    private bool IsBarred(int step)
    {
        Span<double> costs = stackalloc double[Size];
        diffusion.AddCost(step, new Batch(fan.OpenStatesAt(step, 0), Size), costs);
        return costs.Count(double.PositiveInfinity) > 0.95 * Size;
    }

    /// <summary>A state is in a narrow place if those a little way to either side cost more. All are shifted at random.</summary>
    private void Probe(int step, double[] states, int coordinate, List<Gate> known)
    {
        states.CopyTo(moved, 0);
        var batch = new Batch(moved, Size);
        for (int axis = 0; axis < dimension; axis++)
        {
            TensorPrimitives.Add(batch[axis], fan.Spread(step, axis) * (sampler.Random.NextDouble() - 0.5), batch[axis]);
        }

        var costs = new Batch(stackalloc double[3 * Size], Size);
        double side = Widest * fan.Spread(step, coordinate) * sampler.Random.NextDouble();
        ReadOnlySpan<double> moves = [0, -side, 2 * side];
        for (int place = 0; place < moves.Length; place++)
        {
            TensorPrimitives.Add(batch[coordinate], moves[place], batch[coordinate]);
            diffusion.AddCost(step, batch, costs[place]);
            if (double.IsPositiveInfinity(TensorPrimitives.Min<double>(costs[0])))
            {
                return;
            }
        }

        for (int path = 0; path < Size; path++)
        {
            if (costs[0][path] + (2 * Depth) < Math.Min(costs[1][path], costs[2][path]))
            {
                var state = new double[dimension];
                for (int axis = 0; axis < dimension; axis++)
                {
                    state[axis] = batch[axis][path] - (axis == coordinate ? side : 0);
                }

                if (!known.Exists(gate => Holds(gate, state)))
                {
                    known.Add(Enclose(step, state, coordinate, side));
                }

                return;
            }
        }
    }

    /// <summary>The box around a state, bounded wherever the place is narrow. The state moves to its middle.</summary>
    private Gate Enclose(int step, double[] state, int narrow, double side)
    {
        double[] low = [.. state.Select(_ => double.NegativeInfinity)];
        double[] high = [.. state.Select(_ => double.PositiveInfinity)];
        for (int turn = 0; turn < 2 * dimension; turn++)
        {
            int coordinate = (narrow + turn) % dimension;
            double reach = coordinate == narrow ? side : Widest * fan.Spread(step, coordinate);
            (double here, double below, double above) = (state[coordinate], state[coordinate] - reach, state[coordinate] + reach);
            double rim = Math.Min(CostAt(below), CostAt(above)) - Depth;
            if (CostAt(here) < rim)
            {
                (low[coordinate], high[coordinate]) = (Edge(here, below), Edge(here, above));
                state[coordinate] = (low[coordinate] + high[coordinate]) / 2;
            }

            double CostAt(double value)
            {
                double[] point = [.. state];
                point[coordinate] = value;
                Span<double> cost = [0];
                diffusion.AddCost(step, new Batch(point, 1), cost);
                return cost[0];
            }

            double Edge(double inside, double outside)
            {
                for (int halving = 0; halving < 48; halving++)
                {
                    double middle = (inside + outside) / 2;
                    (inside, outside) = CostAt(middle) < rim ? (middle, outside) : (inside, middle);
                }

                return outside;
            }
        }

        return new Gate(step, low, high);
    }
}
