using System.Runtime.CompilerServices;
using KLBench.Numerics;

namespace KLBench.Solvers.Gibbs;

/// <summary>
/// Variables that are redrawn one at a time, straight from their tables. Where a table has no zeros, a change of one variable's
/// state moves the cell by a fixed stride.
/// </summary>
internal sealed class Sites
{
    // In nats: a product of weights that span no more than this stays within the range of a double.
    private const double WidestRange = 650;

    private readonly (int Variable, int Size, int End)[] sites;
    private readonly (int Factor, int Stride)[] edges;
    private readonly int largestSize;

    public Sites(Core core, IEnumerable<int> variables)
    {
        List<(int, int, int)> listed = [];
        List<(int, int)> touched = [];
        foreach (int variable in ByColour(core, variables))
        {
            touched.AddRange(core.FactorsOf(variable).Select(factor => (factor, StrideOf(core.Graph, factor, variable))));
            listed.Add((variable, core.Graph.Size(variable), touched.Count));
            largestSize = Math.Max(largestSize, core.Graph.Size(variable));
            Work += 6 + (0.7 * core.Graph.Size(variable) * core.FactorsOf(variable).Count());
        }

        (sites, edges) = ([.. listed], [.. touched]);
    }

    public int Count => sites.Length;

    /// <summary>Of one sweep, in nanoseconds, roughly.</summary>
    public double Work { get; }

    public static bool Allow(Core core, int variable) => !core.FactorsOf(variable).Any(core.Graph.HasZeros)
        && core.FactorsOf(variable).Sum(factor => core.Ranges[factor]) <= WidestRange;

    /// <param name="weights">Each cell's weight, over the largest of its factor.</param>
    /// <param name="walker">The state to change.</param>
    /// <param name="random">The chain's generator.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sweep(double[] weights, Walker walker, SeededRandom random)
    {
        (int[] states, int[] cells) = (walker.States, walker.Cells);
        Span<double> odds = largestSize <= 512 ? stackalloc double[largestSize] : new double[largestSize];
        int start = 0;
        foreach ((int variable, int size, int end) in sites)
        {
            ReadOnlySpan<(int Factor, int Stride)> own = edges.AsSpan(start, end - start);
            int state = states[variable];
            double uniform = random.NextDouble();
            int change = size switch
            {
                2 => DrawOfTwo(weights, cells, own, state, uniform),
                3 or 4 => DrawOfFew(weights, cells, own, state, uniform, size),
                _ => DrawOfMany(weights, cells, own, state, uniform, odds[..size]),
            };
            states[variable] = state + change;
            foreach ((int factor, int stride) in own)
            {
                cells[factor] += change * stride;
            }

            start = end;
        }
    }

    /// <summary>Variables of one colour share no factor, so the processor can overlap their draws.</summary>
    private static IEnumerable<int> ByColour(Core core, IEnumerable<int> variables)
    {
        Dictionary<int, int> colours = [];
        foreach (int variable in variables)
        {
            IEnumerable<int> neighbours = core.FactorsOf(variable).SelectMany(factor => core.Graph.Scopes[factor].ToArray());
            HashSet<int> taken = [.. neighbours.Select(neighbour => colours.GetValueOrDefault(neighbour, -1))];
            colours[variable] = Enumerable.Range(0, taken.Count + 1).First(colour => !taken.Contains(colour));
        }

        return colours.Keys.OrderBy(variable => (colours[variable], variable));
    }

    private static int StrideOf(PrunedGraph graph, int factor, int variable) =>
        graph.Scopes[factor].ToArray().SkipWhile(other => other != variable).Skip(1)
            .Aggregate(1, (stride, later) => stride * graph.Size(later));

    /// <summary>The change of state. It is worked out without a branch, which could not be predicted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int DrawOfTwo(double[] weights, int[] cells, ReadOnlySpan<(int, int)> own, int state, double uniform)
    {
        int flip = 1 - (2 * state);
        double stays = 1;
        double flips = 1;
        foreach ((int factor, int stride) in own)
        {
            int cell = cells[factor];
            stays *= weights[cell];
            flips *= weights[cell + (flip * stride)];
        }

        return flip * OneIf(uniform * (stays + flips) < flips);
    }

    /// <summary>The odds of three or four states stay in registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int DrawOfFew(double[] weights, int[] cells, ReadOnlySpan<(int, int)> own, int state, double uniform, int size)
    {
        (double first, double second, double third, double fourth) = (1, 1, 1, size - 3);
        foreach ((int factor, int stride) in own)
        {
            int cell = cells[factor] - (state * stride);
            first *= weights[cell];
            second *= weights[cell + stride];
            third *= weights[cell + (2 * stride)];
            fourth *= weights[cell + ((size - 1) * stride)];
        }

        second += first;
        third += second;
        double threshold = uniform * (third + fourth);
        return OneIf(first <= threshold) + OneIf(second <= threshold) + OneIf(third <= threshold) - state;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int OneIf(bool holds) => Unsafe.BitCast<bool, byte>(holds);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int DrawOfMany(
        double[] weights, int[] cells, ReadOnlySpan<(int, int)> own, int state, double uniform, Span<double> odds)
    {
        odds.Fill(1);
        foreach ((int factor, int stride) in own)
        {
            int first = cells[factor] - (state * stride);
            for (int other = 0; other < odds.Length; other++)
            {
                odds[other] *= weights[first + (other * stride)];
            }
        }

        for (int other = 1; other < odds.Length; other++)
        {
            odds[other] += odds[other - 1];
        }

        double threshold = uniform * odds[^1];
        int drawn = 0;
        foreach (double running in odds[..^1])
        {
            drawn += OneIf(running <= threshold);
        }

        return drawn - state;
    }
}
