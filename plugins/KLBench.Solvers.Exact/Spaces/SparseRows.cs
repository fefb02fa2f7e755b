using System.Runtime.InteropServices;

namespace KLBench.Solvers.Exact;

/// <summary>A square matrix as the columns and values of one row after another.</summary>
internal sealed class SparseRows(int count, int capacity)
{
    public const int BytesPerEntry = sizeof(int) + sizeof(double);

    private readonly List<int> columns = new(capacity);
    private readonly List<double> values = new(capacity);

    public int Count => count;

    /// <summary>Where each row's entries start, and where the last row's end.</summary>
    public int[] Starts { get; } = new int[count + 1];

    public Span<int> Columns => CollectionsMarshal.AsSpan(columns);

    public Span<double> Values => CollectionsMarshal.AsSpan(values);

    /// <summary>Takes an agent's q at a time. Returns a lower bound on the entries, which is at most 1.</summary>
    public double Load(Agent agent, int time, CancellationToken cancellation)
    {
        columns.Clear();
        values.Clear();
        double smallest = 1;
        var moves = new MoveList();
        var state = new int[agent.Sizes.Count];
        for (int row = 0; row < count; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            agent.Unrank(row, state);
            moves.Load(agent, time, state);
            for (int move = 0; move < moves.Count; move++)
            {
                int target = agent.Rank(moves.Target(move));
                smallest = Math.Min(smallest, moves.Probability(move));

                // Actions that change nothing often come in a run, and one entry does for them all.
                if (columns.Count > Starts[row] && columns[^1] == target)
                {
                    values[^1] += moves.Probability(move);
                    continue;
                }

                columns.Add(target);
                values.Add(moves.Probability(move));
            }

            Starts[row + 1] = columns.Count;
        }

        return smallest;
    }

    public SparseRows Transpose()
    {
        var transposed = new SparseRows(count, columns.Count);
        CollectionsMarshal.SetCount(transposed.columns, columns.Count);
        CollectionsMarshal.SetCount(transposed.values, columns.Count);
        foreach (int column in columns)
        {
            transposed.Starts[column]++;
        }

        // Each start is first its row's end, and moves down as the row fills.
        for (int row = 0; row < count; row++)
        {
            transposed.Starts[row + 1] += transposed.Starts[row];
        }

        for (int row = count - 1; row >= 0; row--)
        {
            for (int entry = Starts[row]; entry < Starts[row + 1]; entry++)
            {
                int place = --transposed.Starts[columns[entry]];
                transposed.columns[place] = row;
                transposed.values[place] = values[entry];
            }
        }

        return transposed;
    }
}
