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
    private const int Lanes = 8;
    private const int BatchImages = ImageNumbers.Count;
    private const double LargestExact = 1L << 53;

    private readonly int[] sizes;
    private readonly double[] placeValues;
    private readonly double[] radices;

    // By batch of images, then coordinate, then image: the place value that the coordinate has in the image.
    private readonly double[] places;

    public DigitCode(Agent agent, int[][] group)
        : base(group)
    {
        sizes = [.. agent.Sizes];
        placeValues = [.. sizes.Select((_, digit) => sizes[(digit + 1)..].Aggregate(1.0, (product, size) => product * size))];
        radices = [.. sizes.Select(size => (double)size)];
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

    public int BatchCount { get; }

    public static bool Fits(Agent agent) =>
        agent.Sizes.Count is > 0 and <= 64 && agent.Sizes.Aggregate(1.0, (count, size) => count * size) < LargestExact;

    public override long Encode(ReadOnlySpan<int> state)
    {
        long greatest = 0;
        for (int batch = 0; batch < BatchCount; batch++)
        {
            greatest = Math.Max(greatest, NumbersOf(state, batch).Greatest);
        }

        return greatest;
    }

    /// <summary>A move changes few coordinates, so a target's numbers are found from the state's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void EncodeTargets(ReadOnlySpan<int> state, MoveList moves, Span<long> codes)
    {
        codes.Fill(Unmoved);
        for (int batch = 0; batch < BatchCount; batch++)
        {
            ReadOnlySpan<ImageNumbers> values = PlacesOf(batch);
            ImageNumbers own = NumbersOf(state, batch);
            for (int move = 0; move < codes.Length; move++)
            {
                ReadOnlySpan<int> target = moves.Target(move);
                ulong changed = Differences(state, target);
                if (changed == 0)
                {
                    continue;
                }

                ImageNumbers numbers = own;
                for (; changed != 0; changed &= changed - 1)
                {
                    int digit = BitOperations.TrailingZeroCount(changed);
                    numbers = numbers.Plus(target[digit] - state[digit], values[digit]);
                }

                codes[move] = Math.Max(codes[move], numbers.Greatest);
            }
        }
    }

    /// <summary>Eight digits at a time. The last eight may overlap those before them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void DecodeSome(ReadOnlySpan<long> codes, Span<int> states)
    {
        int length = sizes.Length;
        if (length < Lanes)
        {
            base.DecodeSome(codes, states);
            return;
        }

        codes = codes[..Math.Min(codes.Length, DecodedAtOnce)];
        for (int next = 0; next < length; next += Lanes)
        {
            int start = Math.Min(next, length - Lanes);
            var radix = Vector512.Create(radices, start);
            var place = Vector512.Create(placeValues, start);
            for (int index = 0; index < codes.Length; index++)
            {
                var leading = Vector512.Floor(Vector512.Create((double)codes[index]) / place);
                Vector512<long> digits = Vector512.ConvertToInt64Native(leading - (radix * Vector512.Floor(leading / radix)));
                Vector256.Narrow(digits.GetLower(), digits.GetUpper()).CopyTo(states[((index * length) + start)..]);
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
            long leading = double.ConvertToIntegerNative<long>(number / placeValues[digit]);
            state[digit] = (int)(leading - (before * sizes[digit]));
            before = leading;
        }
    }

    /// <summary>The numbers of a state's images, or what a change of the state adds to them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ImageNumbers NumbersOf(ReadOnlySpan<int> state, int batch)
    {
        ReadOnlySpan<ImageNumbers> values = PlacesOf(batch);
        ImageNumbers numbers = default;
        for (int digit = 0; digit < values.Length; digit++)
        {
            numbers = numbers.Plus(state[digit], values[digit]);
        }

        return numbers;
    }

    /// <summary>A bit for each coordinate in which two states differ. The last vector may overlap the one before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Differences(ReadOnlySpan<int> state, ReadOnlySpan<int> target)
    {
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
    private ReadOnlySpan<ImageNumbers> PlacesOf(int batch) =>
        MemoryMarshal.Cast<double, ImageNumbers>(places.AsSpan()).Slice(batch * sizes.Length, sizes.Length);
}
