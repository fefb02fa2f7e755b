using System.Numerics;
using System.Runtime.CompilerServices;

namespace KLBench.Solvers.Exact;

/// <summary>Sixteen consecutive states, from which each of eight rows takes one as a target, or none.</summary>
/// <param name="Start">The first state's index.</param>
/// <param name="Offsets">Four bits for each row, from the lowest: its target less the start. 0 stands for none.</param>
internal readonly record struct Window(int Start, uint Offsets)
{
    public const int Lanes = 8;
    public const int Length = 16;
    public const int OffsetBits = 4;

    /// <summary>A set bit for each row that has a target, to be read by <see cref="LowestLane"/>.</summary>
    public uint UsedLanes => (Offsets | (Offsets >> 1) | (Offsets >> 2) | (Offsets >> 3)) & 0x11111111;

    public static int LowestLane(uint lanes) => BitOperations.TrailingZeroCount(lanes) / OffsetBits;

    /// <summary>A row's target; 0 if it has none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Target(int lane)
    {
        int offset = (int)(Offsets >> (OffsetBits * lane)) & (Length - 1);
        int isUsed = -offset >> 31;
        return (Start + offset) & isUsed;
    }
}
