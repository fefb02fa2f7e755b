using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// A port's products and sums by AVX-512. Each step loads eight consecutive numbers, and permutes them into the lanes that
/// need one. Masks keep every load and store within its span.
/// </summary>
internal sealed unsafe class PortWindows
{
    private const int Lanes = 8;

    // What it costs to add up the lanes of a vector, in steps.
    private const int StepsPerTotal = 3;

    private readonly int entryCount;
    private readonly int stateCount;
    private readonly Step[] products;
    private readonly Step[] sums;

    // Whether a step's lanes are eight terms of one state, or one term of each of eight states.
    private readonly bool sumsAcrossLanes;

    /// <param name="states">The port's state at each entry.</param>
    public PortWindows(int[] states)
    {
        entryCount = states.Length;
        stateCount = states.Max() + 1;
        products = [.. ProductSteps(states)];
        Ragged<int> entriesOf = Indexing.PositionsOf(states, stateCount);
        List<Step> along = SumSteps(entriesOf);
        List<Step>? across = StepsPerTotal * stateCount < along.Count ? TotalSteps(entriesOf) : null;
        sumsAcrossLanes = across?.Count + (StepsPerTotal * stateCount) < along.Count;
        sums = [.. sumsAcrossLanes ? across ?? [] : along];
    }

    public static bool IsSupported => Avx512F.IsSupported;

    /// <summary>The steps of a product and a sum.</summary>
    public int StepCount => products.Length + sums.Length + (sumsAcrossLanes ? StepsPerTotal * stateCount : 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(ReadOnlySpan<double> table, ReadOnlySpan<double> message, Span<double> result)
    {
        fixed (double* from = table[..entryCount], factors = message[..stateCount], to = result[..entryCount])
        {
            Vector512<double> window = FirstLanes(stateCount);
            foreach (ref readonly Step step in products.AsSpan())
            {
                Vector512<long> places = step.Unpack();
                Vector512<double> used = Vector512.GreaterThanOrEqual(places, Vector512<long>.Zero).AsDouble();
                Vector512<double> factor = Avx512F.PermuteVar8x64(Load(factors + step.Source, window), places);
                Avx512F.MaskStore(to + step.Target, used, Load(from + step.Target, used) * factor);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sum(ReadOnlySpan<double> table, Span<double> result)
    {
        fixed (double* from = table[..entryCount], to = result[..stateCount])
        {
            Vector512<double> window = FirstLanes(entryCount);
            Vector512<double> sum = Vector512<double>.Zero;
            foreach (ref readonly Step step in sums.AsSpan())
            {
                Vector512<long> places = step.Unpack();
                Vector512<double> used = Vector512.GreaterThanOrEqual(places, Vector512<long>.Zero).AsDouble();
                Vector512<double> terms = Avx512F.PermuteVar8x64(Load(from + step.Source, window), places);
                sum += Vector512.ConditionalSelect(used, terms, Vector512<double>.Zero);
                if (step.Target < 0)
                {
                    continue;
                }

                if (sumsAcrossLanes)
                {
                    to[step.Target] = Vector512.Sum(sum);
                }
                else
                {
                    Avx512F.MaskStore(to + step.Target, FirstLanes(stateCount - step.Target), sum);
                }

                sum = Vector512<double>.Zero;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> FirstLanes(int count) =>
        Vector512.LessThan(Vector512<long>.Indices, Vector512.Create((long)count)).AsDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Load(double* address, Vector512<double> mask) =>
        Avx512F.MaskLoad(address, mask, Vector512<double>.Zero);

    /// <summary>The step for the least of the wanted numbers, and all that lie in its window. Those are struck out.</summary>
    /// <param name="wanted">For each lane, a number's index in the source, or <see cref="int.MaxValue"/>.</param>
    /// <param name="sourceLength">No window reaches past it, unless it is shorter than a window.</param>
    private static Step? Take(Span<int> wanted, int sourceLength)
    {
        int least = int.MaxValue;
        foreach (int index in wanted)
        {
            least = Math.Min(least, index);
        }

        int start = Math.Max(0, Math.Min(least, sourceLength - Lanes));
        ulong places = 0;
        for (int lane = 0; lane < Lanes; lane++)
        {
            bool isInside = wanted[lane] < start + Lanes;
            places |= (isInside ? (ulong)(wanted[lane] - start) : byte.MaxValue) << (8 * lane);
            wanted[lane] = isInside ? int.MaxValue : wanted[lane];
        }

        return least == int.MaxValue ? null : new Step(places, start, Target: -1);
    }

    private List<Step> ProductSteps(int[] states)
    {
        List<Step> steps = [];
        Span<int> wanted = stackalloc int[Lanes];
        for (int first = 0; first < entryCount; first += Lanes)
        {
            wanted.Fill(int.MaxValue);
            states.AsSpan(first, Math.Min(Lanes, entryCount - first)).CopyTo(wanted);
            while (Take(wanted, stateCount) is { } step)
            {
                steps.Add(step with { Target = first });
            }
        }

        return steps;
    }

    private List<Step> SumSteps(Ragged<int> entriesOf)
    {
        List<Step> steps = [];
        Span<int> wanted = stackalloc int[Lanes];
        Span<int> taken = stackalloc int[Lanes];
        for (int first = 0; first < stateCount; first += Lanes)
        {
            wanted.Fill(int.MaxValue);
            taken.Clear();
            while (true)
            {
                for (int lane = 0; lane < Math.Min(Lanes, stateCount - first); lane++)
                {
                    if (wanted[lane] == int.MaxValue && taken[lane] < entriesOf[first + lane].Length)
                    {
                        wanted[lane] = entriesOf[first + lane][taken[lane]++];
                    }
                }

                if (Take(wanted, entryCount) is not { } step)
                {
                    break;
                }

                steps.Add(step);
            }

            Close(steps, first);
        }

        return steps;
    }

    private List<Step> TotalSteps(Ragged<int> entriesOf)
    {
        List<Step> steps = [];
        Span<int> wanted = stackalloc int[Lanes];
        for (int state = 0; state < stateCount; state++)
        {
            for (ReadOnlySpan<int> rest = entriesOf[state]; !rest.IsEmpty;)
            {
                int count = Math.Min(Lanes, rest.Length);
                wanted.Fill(int.MaxValue);
                rest[..count].CopyTo(wanted);
                steps.Add(Take(wanted, entryCount).GetValueOrDefault());
                rest = rest[wanted[..count].Count(int.MaxValue)..];
            }

            Close(steps, state);
        }

        return steps;
    }

    /// <summary>Has the last step store its sum. A sum without terms gets a step that takes nothing.</summary>
    private static void Close(List<Step> steps, int target)
    {
        if (steps is not [.., { Target: < 0 }])
        {
            steps.Add(new Step(ulong.MaxValue, Source: 0, Target: -1));
        }

        steps[^1] = steps[^1] with { Target = target };
    }

    /// <param name="Places">A byte for each lane: its place in the window, or −1.</param>
    /// <param name="Source">Where the window starts.</param>
    /// <param name="Target">Where the result goes; −1 while a sum goes on.</param>
    private readonly record struct Step(ulong Places, int Source, int Target)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector512<long> Unpack() => Avx512F.ConvertToVector512Int64(Vector128.CreateScalarUnsafe(Places).AsSByte());
    }
}
