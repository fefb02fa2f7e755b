using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace KLBench.Solvers.Exact;

/// <summary>
/// The greatest image read as the digits of a number. Each image's number is linear in the state and exact in a double,
/// so a batch of sixteen images is worked out at once.
/// </summary>
internal sealed class DigitCode : StateCode
{
    private const int BatchImages = 16;
    private const double LargestExact = 1L << 53;

    private readonly int[] sizes;
    private readonly double[] placeValues;
    private readonly bool hasImages;

    // By batch of images, then coordinate, then image: the place value that the coordinate has in the image.
    private readonly double[] places;

    public DigitCode(Agent agent, int[][] group)
        : base(group)
    {
        sizes = [.. agent.Sizes];
        placeValues = [.. sizes.Select((_, digit) => sizes[(digit + 1)..].Aggregate(1.0, (product, size) => product * size))];
        hasImages = group.Length > 1;
        BatchCount = (group.Length + BatchImages - 1) / BatchImages;
        places = new double[BatchCount * sizes.Length * BatchImages];
        for (int image = 0; image < BatchCount * BatchImages; image++)
        {
            int[] element = group[image % group.Length];
            (int batch, int lane) = Math.DivRem(image, BatchImages);
            for (int digit = 0; digit < sizes.Length; digit++)
            {
                places[(((batch * sizes.Length) + element[digit]) * BatchImages) + lane] = placeValues[digit];
            }
        }
    }

    private int BatchCount { get; }

    public static bool Fits(Agent agent) =>
        agent.Sizes.Count is > 0 and <= 64 && agent.Sizes.Aggregate(1.0, (count, size) => count * size) < LargestExact;

    public override long Encode(ReadOnlySpan<int> state)
    {
        Vector512<double> greatest = Vector512<double>.Zero;
        for (int batch = 0; batch < BatchCount; batch++)
        {
            greatest = Vector512.MaxNative(greatest, NumbersOf(state, batch).Greater);
        }

        return Greatest(greatest);
    }

    /// <summary>A move changes few coordinates, so a target's numbers are found from the state's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void EncodeTargets(ReadOnlySpan<int> state, MoveList moves, Span<long> codes)
    {
        codes.Fill(Unmoved);
        for (int batch = 0; batch < BatchCount; batch++)
        {
            ReadOnlySpan<Batch> values = PlacesOf(batch);
            Batch own = NumbersOf(state, batch);
            for (int move = 0; move < codes.Length; move++)
            {
                ReadOnlySpan<int> target = moves.Target(move);
                ulong changed = Differences(state, target);
                if (changed == 0)
                {
                    continue;
                }

                (Vector512<double> lower, Vector512<double> upper) = own;
                for (; changed != 0; changed &= changed - 1)
                {
                    int digit = BitOperations.TrailingZeroCount(changed);
                    var change = Vector512.Create((double)(target[digit] - state[digit]));
                    lower = Vector512.MultiplyAddEstimate(values[digit].Lower, change, lower);
                    upper = Vector512.MultiplyAddEstimate(values[digit].Upper, change, upper);
                }

                long code = hasImages ? Greatest(Vector512.MaxNative(lower, upper)) : ToCode(lower.ToScalar());
                codes[move] = batch == 0 ? code : Math.Max(codes[move], code);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Decode(long code, Span<int> state)
    {
        // Below 2^53 no quotient rounds up to the next integer, and these divisions do not wait for each other.
        double number = code;
        long before = 0;
        for (int digit = 0; digit < state.Length; digit++)
        {
            long leading = ToCode(number / placeValues[digit]);
            state[digit] = (int)(leading - (before * sizes[digit]));
            before = leading;
        }
    }

    private static long ToCode(double number) => double.ConvertToIntegerNative<long>(number);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Greatest(Vector512<double> numbers)
    {
        Vector256<double> four = Vector256.MaxNative(numbers.GetLower(), numbers.GetUpper());
        Vector128<double> two = Vector128.MaxNative(four.GetLower(), four.GetUpper());
        return ToCode(double.MaxNative(two[0], two[1]));
    }

    /// <summary>A bit for each coordinate in which two states differ. The last vector may overlap the one before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Differences(ReadOnlySpan<int> state, ReadOnlySpan<int> target)
    {
        const int Lanes = 8;
        ulong changed = 0;
        if (target.Length < Lanes)
        {
            for (int digit = 0; digit < target.Length; digit++)
            {
                changed |= (target[digit] == state[digit] ? 0UL : 1UL) << digit;
            }

            return changed;
        }

        ref int from = ref MemoryMarshal.GetReference(state[..target.Length]);
        ref int to = ref MemoryMarshal.GetReference(target);
        for (int start = target.Length - Lanes; start > 0; start -= Lanes)
        {
            changed |= Differences(ref Unsafe.Add(ref from, start), ref Unsafe.Add(ref to, start)) << start;
        }

        return changed | Differences(ref from, ref to);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Differences(ref int from, ref int to) =>
        (~Vector256.Equals(Vector256.LoadUnsafe(ref from), Vector256.LoadUnsafe(ref to))).ExtractMostSignificantBits();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<Batch> PlacesOf(int batch) =>
        MemoryMarshal.Cast<double, Batch>(places.AsSpan()).Slice(batch * sizes.Length, sizes.Length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Batch NumbersOf(ReadOnlySpan<int> state, int batch)
    {
        ReadOnlySpan<Batch> values = PlacesOf(batch);
        Vector512<double> lower = default, upper = default;
        for (int digit = 0; digit < values.Length; digit++)
        {
            var value = Vector512.Create((double)state[digit]);
            lower = Vector512.MultiplyAddEstimate(values[digit].Lower, value, lower);
            upper = Vector512.MultiplyAddEstimate(values[digit].Upper, value, upper);
        }

        return new Batch(lower, upper);
    }

    private readonly record struct Batch(Vector512<double> Lower, Vector512<double> Upper)
    {
        public Vector512<double> Greater => Vector512.MaxNative(Lower, Upper);
    }
}
