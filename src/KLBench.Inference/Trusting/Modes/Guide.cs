using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>A distribution q over joint states that can be drawn from and worked out, so that Z = ⟨ψ / q⟩_q.</summary>
internal abstract class Guide
{
    /// <summary>Draws the states that each of some joint states lacks, which are −1. At a dead end the rest stay so.</summary>
    /// <returns>
    /// log(ψ / q) of each, which is minus infinity at a dead end and infinity where q cannot give the state; and by factor, the
    /// node of the tries that each has come to.
    /// </returns>
    public abstract (double[] LogRatios, Ragged<int> Cursors) Complete(int[][] draws, SeededRandom random);

    /// <summary>Draws a state by some log weights, unless there is one, and returns −log q of it.</summary>
    protected static double Choose(ReadOnlySpan<double> logs, ref int state, SeededRandom random)
    {
        double total = LogDomain.Sum(logs);
        if (double.IsNegativeInfinity(total))
        {
            return state < 0 ? total : -total;
        }

        double rest = state < 0 ? random.NextDouble() : -1;
        for (int next = 0; next < logs.Length && rest >= 0; next++)
        {
            state = double.IsFinite(logs[next]) ? next : state;
            rest -= Math.Exp(logs[next] - total);
        }

        return total - logs[state];
    }
}
