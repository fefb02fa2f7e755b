using System.Runtime.CompilerServices;

namespace KLBench.Solvers.Exact;

/// <summary>
/// The codes of a state's targets from <see cref="Agent.Displacements"/>, without listing its moves. A displacement adds the same
/// to each image's number in every state.
/// </summary>
internal sealed class DisplacedCodes
{
    private const int MostConditions = 64;

    private readonly DigitCode code;

    // The range in which a coordinate must lie for one of its changes. Each is a bit in what a displacement needs.
    private readonly (int Coordinate, int Lowest, int Count)[] conditions;
    private readonly (ulong Needs, double Probability)[] moves;

    // By batch of images, then displacement.
    private readonly ImageNumbers[][] changes;

    private DisplacedCodes(Agent agent, DigitCode code, (int[] Change, double Probability)[] moving, List<(int, int)> distinct)
    {
        this.code = code;
        conditions = [.. distinct.Select(step => RangeFor(step, agent.Sizes))];
        ulong Needs(int[] change) => Steps(change).Aggregate(0UL, (bits, step) => bits | (1UL << distinct.IndexOf(step)));
        moves = Array.ConvertAll(moving, move => (Needs(move.Change), move.Probability));
        changes = new ImageNumbers[code.BatchCount][];
        for (int batch = 0; batch < changes.Length; batch++)
        {
            changes[batch] = Array.ConvertAll(moving, move => code.NumbersOf(move.Change, batch));
        }
    }

    public int Count => moves.Length;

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

    /// <summary>Writes the moves that do not stay, and returns their number. It needs room for all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Write(long own, ReadOnlySpan<int> state, Span<long> codes, Span<double> probabilities)
    {
        ulong met = 0;
        for (int bit = 0; bit < conditions.Length; bit++)
        {
            (int coordinate, int lowest, int count) = conditions[bit];
            met |= ((uint)(state[coordinate] - lowest) < (uint)count ? 1UL : 0UL) << bit;
        }

        // Every target is written, and those that are not allowed are written over, which takes no branch.
        WriteCodes(own, state, codes[..moves.Length]);
        int kept = 0;
        for (int move = 0; move < moves.Length; move++)
        {
            codes[kept] = codes[move];
            probabilities[kept] = moves[move].Probability;
            kept += (moves[move].Needs & ~met) == 0 ? 1 : 0;
        }

        return kept;
    }

    private static IEnumerable<(int Coordinate, int Change)> Steps(int[] change) => change.Index().Where(step => step.Item != 0);

    private static (int, int, int) RangeFor((int Coordinate, int Change) step, IReadOnlyList<int> sizes) =>
        (step.Coordinate, Math.Max(0, -step.Change), Math.Max(0, sizes[step.Coordinate] - Math.Abs(step.Change)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WriteCodes(long own, ReadOnlySpan<int> state, Span<long> codes)
    {
        if (code.SymmetryCount == 1)
        {
            ReadOnlySpan<ImageNumbers> steps = changes[0];
            for (int move = 0; move < codes.Length; move++)
            {
                codes[move] = own + steps[move].First;
            }

            return;
        }

        for (int batch = 0; batch < changes.Length; batch++)
        {
            ImageNumbers numbers = code.NumbersOf(state, batch);
            ReadOnlySpan<ImageNumbers> steps = changes[batch];
            for (int move = 0; move < codes.Length; move++)
            {
                long greatest = new ImageNumbers(numbers.Lower + steps[move].Lower, numbers.Upper + steps[move].Upper).Greatest;
                codes[move] = batch == 0 ? greatest : Math.Max(codes[move], greatest);
            }
        }
    }
}
