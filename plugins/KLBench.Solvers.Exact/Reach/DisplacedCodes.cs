using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace KLBench.Solvers.Exact;

/// <summary>
/// The codes of a state's targets from <see cref="Agent.Displacements"/>, without listing its moves. A displacement adds the same
/// to each image's number in every state.
/// </summary>
internal sealed class DisplacedCodes
{
    private const int MostConditions = 64;
    private const int Lanes = 8;

    private readonly DigitCode code;

    // The range in which a coordinate must lie for one of its changes. Each is a bit in what a displacement needs.
    private readonly (int Coordinate, int Lowest, int Count)[] conditions;

    // The displacements, eight to a vector. Those that pad the last one need nothing, and have no probability.
    private readonly Vector512<ulong>[] needs;
    private readonly Vector512<double>[] chances;

    // By vector of displacements, then image: what they add to its number.
    private readonly Vector512<double>[] changes;

    private DisplacedCodes(Agent agent, DigitCode code, (int[] Change, double Probability)[] moving, List<(int, int)> distinct)
    {
        this.code = code;
        conditions = [.. distinct.Select(step => RangeFor(step, agent.Sizes))];
        int vectors = (moving.Length + Lanes - 1) / Lanes;
        int images = code.BatchCount * ImageNumbers.Count;
        needs = new Vector512<ulong>[vectors];
        chances = new Vector512<double>[vectors];
        changes = new Vector512<double>[vectors * images];
        for (int move = 0; move < moving.Length; move++)
        {
            (int vector, int lane) = Math.DivRem(move, Lanes);
            ulong bits = Steps(moving[move].Change).Aggregate(0UL, (all, step) => all | (1UL << distinct.IndexOf(step)));
            needs[vector] = needs[vector].WithElement(lane, bits);
            chances[vector] = chances[vector].WithElement(lane, moving[move].Probability);
            for (int image = 0; image < images; image++)
            {
                (int batch, int member) = Math.DivRem(image, ImageNumbers.Count);
                ref Vector512<double> change = ref changes[(vector * images) + image];
                change = change.WithElement(lane, code.NumbersOf(moving[move].Change, batch)[member]);
            }
        }
    }

    /// <summary>The entries that <see cref="Write"/> may write over.</summary>
    public int Room => needs.Length * Lanes;

    /// <summary>The probability of not moving.</summary>
    public double Stay { get; private init; }

    public double Smallest { get; private init; }

    /// <summary>Null if the agent has no displacements, or they do not suit.</summary>
    public static DisplacedCodes? For(Agent agent, StateCode code)
    {
        if (code is not DigitCode digits || agent.Displacements is not { Count: > 0 } all)
        {
            return null;
        }

        if (all.Any(move => move.Change.Length != agent.Sizes.Count || move.Probability is not (> 0 and <= double.MaxValue)))
        {
            throw new InvalidDataException("A displacement needs a change for each coordinate, and a probability above zero.");
        }

        (int[] Change, double Probability)[] moving = [.. all.Where(move => Steps(move.Change).Any())];
        List<(int, int)> distinct = [.. moving.SelectMany(move => Steps(move.Change)).Distinct()];
        return distinct.Count > MostConditions ? null : new DisplacedCodes(agent, digits, moving, distinct)
        {
            Stay = all.Where(move => !Steps(move.Change).Any()).Sum(move => move.Probability),
            Smallest = Math.Min(1, all.Min(move => move.Probability)),
        };
    }

    /// <summary>Writes the moves that do not stay, and returns their number. It needs its <see cref="Room"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Write(long own, ReadOnlySpan<int> state, Span<long> codes, Span<double> probabilities)
    {
        ulong met = 0;
        for (int bit = 0; bit < conditions.Length; bit++)
        {
            (int coordinate, int lowest, int count) = conditions[bit];
            met |= ((uint)(state[coordinate] - lowest) < (uint)count ? 1UL : 0UL) << bit;
        }

        Span<Vector512<long>> targets = MemoryMarshal.Cast<long, Vector512<long>>(codes)[..needs.Length];
        WriteCodes(own, state, targets);
        var unmet = Vector512.Create(~met);
        int kept = 0;
        for (int vector = 0; vector < targets.Length; vector++)
        {
            Vector512<ulong> isAllowed = Vector512.Equals(needs[vector] & unmet, Vector512<ulong>.Zero)
                & Vector512.GreaterThan(chances[vector].AsUInt64(), Vector512<ulong>.Zero);
            Compress(targets[vector], isAllowed, codes[kept..]);
            Compress(chances[vector].AsInt64(), isAllowed, MemoryMarshal.Cast<double, long>(probabilities[kept..]));
            kept += BitOperations.PopCount(isAllowed.ExtractMostSignificantBits());
        }

        return kept;
    }

    /// <summary>Writes the chosen lanes side by side. What follows them, up to a vector's length, is spoilt.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Compress(Vector512<long> lanes, Vector512<ulong> isChosen, Span<long> target)
    {
        if (Avx512F.IsSupported)
        {
            Avx512F.Compress(Vector512<long>.Zero, isChosen.AsInt64(), lanes).CopyTo(target);
            return;
        }

        for (int lane = 0, kept = 0; lane < Lanes; lane++)
        {
            target[kept] = lanes[lane];
            kept += (int)(isChosen[lane] & 1);
        }
    }

    private static IEnumerable<(int Coordinate, int Change)> Steps(int[] change) => change.Index().Where(step => step.Item != 0);

    private static (int, int, int) RangeFor((int Coordinate, int Change) step, IReadOnlyList<int> sizes) =>
        (step.Coordinate, Math.Max(0, -step.Change), Math.Max(0, sizes[step.Coordinate] - Math.Abs(step.Change)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WriteCodes(long own, ReadOnlySpan<int> state, Span<Vector512<long>> codes)
    {
        int images = code.BatchCount * ImageNumbers.Count;
        if (code.SymmetryCount == 1)
        {
            for (int vector = 0; vector < codes.Length; vector++)
            {
                codes[vector] = Vector512.Create(own) + Vector512.ConvertToInt64Native(changes[vector * images]);
            }

            return;
        }

        for (int batch = 0; batch < code.BatchCount; batch++)
        {
            ImageNumbers numbers = code.NumbersOf(state, batch);
            ReadOnlySpan<double> each = MemoryMarshal.Cast<ImageNumbers, double>(new ReadOnlySpan<ImageNumbers>(in numbers));
            for (int vector = 0; vector < codes.Length; vector++)
            {
                ReadOnlySpan<Vector512<double>> steps = changes.AsSpan((vector * images) + (batch * each.Length), each.Length);
                Vector512<double> greatest = Vector512<double>.Zero;
                for (int image = 0; image < steps.Length; image++)
                {
                    greatest = Vector512.MaxNative(greatest, Vector512.Create(each[image]) + steps[image]);
                }

                Vector512<long> whole = Vector512.ConvertToInt64Native(greatest);
                codes[vector] = batch == 0 ? whole : Vector512.Max(codes[vector], whole);
            }
        }
    }
}
