using System.Numerics;
using System.Runtime.CompilerServices;

namespace KLBench.Solvers.Exact;

/// <summary>
/// The greatest image read as the digits of a number. Each image's number is linear in the state and exact in a double,
/// so four vectors of images are worked out at once.
/// </summary>
internal sealed class DigitCode : StateCode
{
    private const int Vectors = 4;
    private const double LargestExact = 1L << 53;

    private readonly int[] sizes;
    private readonly double[] placeValues;

    // By batch of images, then coordinate, then vector: the place value that the coordinate has in each image.
    private readonly Vector<double>[] places;

    public DigitCode(Agent agent, int[][] group)
        : base(group)
    {
        sizes = [.. agent.Sizes];
        placeValues = [.. sizes.Select((_, digit) => sizes[(digit + 1)..].Aggregate(1.0, (product, size) => product * size))];
        int batchLength = Vectors * Vector<double>.Count;
        int batches = (group.Length + batchLength - 1) / batchLength;
        places = new Vector<double>[batches * sizes.Length * Vectors];
        for (int image = 0; image < batches * batchLength; image++)
        {
            int[] element = group[image % group.Length];
            (int batch, int cell) = Math.DivRem(image, batchLength);
            (int vector, int lane) = Math.DivRem(cell, Vector<double>.Count);
            for (int digit = 0; digit < sizes.Length; digit++)
            {
                ref Vector<double> lanes = ref places[(((batch * sizes.Length) + element[digit]) * Vectors) + vector];
                lanes = lanes.WithElement(lane, placeValues[digit]);
            }
        }
    }

    public static bool Fits(Agent agent) =>
        agent.Sizes.Count > 0 && agent.Sizes.Aggregate(1.0, (count, size) => count * size) < LargestExact;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override long Encode(ReadOnlySpan<int> state)
    {
        if (SymmetryCount == 1)
        {
            return EncodeAlone(state);
        }

        var greatest = Vector<double>.Zero;
        for (ReadOnlySpan<Vector<double>> rest = places; !rest.IsEmpty;)
        {
            Vector<double> one = default, two = default, three = default, four = default;
            foreach (int value in state)
            {
                var digit = new Vector<double>(value);
                four = Vector.MultiplyAddEstimate(rest[3], digit, four);
                three = Vector.MultiplyAddEstimate(rest[2], digit, three);
                two = Vector.MultiplyAddEstimate(rest[1], digit, two);
                one = Vector.MultiplyAddEstimate(rest[0], digit, one);
                rest = rest[Vectors..];
            }

            greatest = Vector.MaxNative(greatest, Vector.MaxNative(Vector.MaxNative(one, two), Vector.MaxNative(three, four)));
        }

        double code = greatest[0];
        for (int lane = 1; lane < Vector<double>.Count; lane++)
        {
            code = double.MaxNative(code, greatest[lane]);
        }

        return double.ConvertToIntegerNative<long>(code);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Decode(long code, Span<int> state)
    {
        // Below 2^53 no quotient rounds up to the next integer, and these divisions do not wait for each other.
        long before = 0;
        for (int digit = 0; digit < state.Length; digit++)
        {
            long leading = double.ConvertToIntegerNative<long>(code / placeValues[digit]);
            state[digit] = (int)(leading - (before * sizes[digit]));
            before = leading;
        }
    }

    private long EncodeAlone(ReadOnlySpan<int> state)
    {
        long code = 0;
        for (int digit = 0; digit < state.Length; digit++)
        {
            code = (code * sizes[digit]) + state[digit];
        }

        return code;
    }
}
