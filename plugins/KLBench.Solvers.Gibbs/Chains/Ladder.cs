using System.Runtime.InteropServices;
using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Gibbs;

/// <summary>The powers β of the levels, ascending to 1, and each cell's weight at each.</summary>
internal sealed class Ladder(Core core, double[] powers)
{
    public const int MostLevels = 64;

    // Each is made when it is first read. Two threads that both make one make the same.
    private readonly Wide[]?[] weights = new Wide[powers.Length][];
    private readonly double[]?[] relativeWeights = new double[powers.Length][];

    public double[] Powers => powers;

    public int Count => powers.Length;

    /// <summary>A first guess: 0, then powers that grow by a constant factor.</summary>
    public static Ladder Guess(Core core, int count)
    {
        const double Smallest = 0.02;
        double Power(int level) => level == count - 1 ? 1 : Math.Pow(Smallest, (count - 1.0 - level) / (count - 2));
        return new Ladder(core, [.. Enumerable.Range(0, count).Select(level => level == 0 && count > 1 ? 0 : Power(level))]);
    }

    public Wide[] Weights(int level) => weights[level] ??= Raise(powers[level]);

    /// <summary>Over the largest of their factor.</summary>
    public double[] RelativeWeights(int level) => relativeWeights[level] ??= RaiseRelatively(powers[level]);

    /// <summary>A ladder on which every swap is refused equally often, given how often each is on this one.</summary>
    /// <param name="rejections">The mean chance of refusal between each level and the next.</param>
    /// <param name="fixedCount">The number of levels, or null for as many as let about two swaps in three through.</param>
    public Ladder Respace(double[] rejections, int? fixedCount)
    {
        double[] barriers = [.. rejections.Select(rejection => rejection + 1e-3)];
        double total = barriers.Sum();
        int count = fixedCount ?? Math.Clamp((int)Math.Ceiling(3 * total) + 1, 2, MostLevels);
        var spaced = new double[count];
        int gap = 0;
        double passed = 0;
        for (int level = 1; level < count - 1; level++)
        {
            double wanted = total * level / (count - 1);
            for (; passed + barriers[gap] < wanted; gap++)
            {
                passed += barriers[gap];
            }

            spaced[level] = double.Lerp(powers[gap], powers[gap + 1], (wanted - passed) / barriers[gap]);
        }

        spaced[^1] = 1;
        return new Ladder(core, spaced);
    }

    private Wide[] Raise(double power) => Array.ConvertAll(core.LogWeights.Values, logWeight => Wide.Exp(power * logWeight));

    private double[] RaiseRelatively(double power)
    {
        Ragged<double> raised = core.LogWeights.Like<double>();
        foreach (int factor in core.Trees.Core)
        {
            WeightSpan.ExpScaled<Plain>(
                Array.ConvertAll(core.LogWeights[factor].ToArray(), logWeight => power * logWeight),
                MemoryMarshal.Cast<double, Plain>(raised[factor]));
        }

        return raised.Values;
    }
}
