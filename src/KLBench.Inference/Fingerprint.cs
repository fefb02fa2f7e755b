using System.Runtime.CompilerServices;
using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>64 random-looking bits that stand for the states of some variables. Two differ but for a chance of 5e-20.</summary>
public static class Fingerprint
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Of(int variable, int state) => SeededRandom.Mix(((ulong)(uint)(variable + 1) << 32) | (uint)state);

    public static ulong Of(int[] variables, int[] states)
    {
        ulong key = 0;
        foreach (int variable in variables)
        {
            key ^= Of(variable, states[variable]);
        }

        return key;
    }
}
