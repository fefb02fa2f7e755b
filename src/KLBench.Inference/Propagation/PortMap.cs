using System.Runtime.CompilerServices;

namespace KLBench.Inference;

/// <summary>
/// Carries numbers between a table's entries and a port's states. Where the state stays the same or goes up by one over long runs
/// of entries, it works a run at a time, with vector instructions.
/// </summary>
internal sealed class PortMap
{
    // The mean length of a run from which runs are the quicker.
    private const int ShortestRun = 5;

    private readonly int[] states;
    private readonly Run[]? runs;

    public PortMap(int[] states)
    {
        this.states = states;
        List<Run> found = [];
        for (int start = 0; start < states.Length; start += found[^1].Length)
        {
            int step = start + 1 < states.Length && states[start + 1] == states[start] + 1 ? 1 : 0;
            int length = 1;
            while (start + length < states.Length && states[start + length] == states[start] + (step * length))
            {
                length++;
            }

            found.Add(new Run(start, length, states[start], Rises: step == 1));
        }

        runs = found.Count * ShortestRun <= states.Length ? [.. found] : null;
    }

    /// <summary>The time of one use, in entries that are looked up one by one.</summary>
    public int Work => ShortestRun * runs?.Length ?? states.Length;

    /// <summary>result(x) = table(x) · message(state of x). The result may be the table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(ReadOnlySpan<double> table, ReadOnlySpan<double> message, Span<double> result)
    {
        if (runs is null)
        {
            int[] own = states;
            for (int entry = 0; entry < own.Length; entry++)
            {
                result[entry] = table[entry] * message[own[entry]];
            }

            return;
        }

        foreach ((int start, int length, int state, bool rises) in runs)
        {
            if (rises)
            {
                ShortLoops.Multiply(table.Slice(start, length), message.Slice(state, length), result.Slice(start, length));
            }
            else
            {
                ShortLoops.Multiply(table.Slice(start, length), message[state], result.Slice(start, length));
            }
        }
    }

    /// <summary>table(x) += terms(state of x).</summary>
    public void Add(Span<double> table, ReadOnlySpan<double> terms)
    {
        for (int entry = 0; entry < states.Length; entry++)
        {
            table[entry] += terms[states[entry]];
        }
    }

    /// <summary>sums(s) = Σ table(x) over the entries in state s.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sum(ReadOnlySpan<double> table, Span<double> sums)
    {
        sums.Clear();
        if (runs is null)
        {
            int[] own = states;
            for (int entry = 0; entry < own.Length; entry++)
            {
                sums[own[entry]] += table[entry];
            }

            return;
        }

        foreach ((int start, int length, int state, bool rises) in runs)
        {
            if (rises)
            {
                ShortLoops.AddTo(sums.Slice(state, length), table.Slice(start, length));
            }
            else
            {
                sums[state] += ShortLoops.Sum(table.Slice(start, length));
            }
        }
    }

    /// <summary>Turns log weights into probabilities given the port's state, and writes the log of each state's sum.</summary>
    public void Condition(Span<double> table, Span<double> logSums, Span<double> scratch)
    {
        logSums.Fill(double.NegativeInfinity);
        for (int entry = 0; entry < table.Length; entry++)
        {
            logSums[states[entry]] = Math.Max(logSums[states[entry]], table[entry]);
        }

        for (int entry = 0; entry < table.Length; entry++)
        {
            table[entry] = Math.Exp(table[entry] - logSums[states[entry]]);
        }

        Sum(table, scratch);
        for (int state = 0; state < scratch.Length; state++)
        {
            logSums[state] += Math.Log(scratch[state]);
            scratch[state] = 1 / scratch[state];
        }

        Multiply(table, scratch, table);
    }

    private readonly record struct Run(int Start, int Length, int State, bool Rises);
}
