using System.Runtime.InteropServices;
using KLBench.Inference;

namespace KLBench.Solvers.Gibbs;

/// <summary>A way from one frontier state to the next, through an entry of a stage's factor.</summary>
internal readonly record struct Arc(int From, int To, int Entry);

/// <summary>Walks a route, keeping the distinct states of the frontier. Ways that agree on the frontier merge.</summary>
internal sealed class Frontier
{
    private readonly Dictionary<ulong, int> numbers = [];
    private List<int> rows = [];
    private List<int> nextRows = [];
    private int[] variables = [];

    public int Count { get; private set; }

    public void Restart()
    {
        variables = [];
        Count = 1;
    }

    /// <summary>The states of the frontier's variables in one of its nodes.</summary>
    public ReadOnlySpan<int> Row(int node) => CollectionsMarshal.AsSpan(rows).Slice(node * variables.Length, variables.Length);

    /// <summary>Passes a stage, and adds its arcs in order of their source.</summary>
    /// <param name="stage">The stage.</param>
    /// <param name="states">Has the boundary's states. Those of the block are overwritten.</param>
    /// <param name="arcs">Takes the arcs.</param>
    /// <param name="isKept">Which of the present nodes to go on from; null for all.</param>
    public void Advance(Stage stage, int[] states, List<Arc> arcs, bool[]? isKept = null)
    {
        numbers.Clear();
        nextRows.Clear();
        for (int node = 0; node < Count; node++)
        {
            if (isKept is not null && !isKept[node])
            {
                continue;
            }

            ReadOnlySpan<int> row = Row(node);
            for (int position = 0; position < row.Length; position++)
            {
                states[variables[position]] = row[position];
            }

            foreach (int entry in stage.Entries(states))
            {
                stage.Assign(entry, states);
                arcs.Add(new Arc(node, Number(stage.Frontier, states), entry));
            }
        }

        (rows, nextRows) = (nextRows, rows);
        variables = stage.Frontier;
        Count = numbers.Count;
    }

    private int Number(int[] frontier, int[] states)
    {
        ref int number =
            ref CollectionsMarshal.GetValueRefOrAddDefault(numbers, Fingerprint.Of(frontier, states), out bool isKnown);
        if (!isKnown)
        {
            number = numbers.Count - 1;
            foreach (int variable in frontier)
            {
                nextRows.Add(states[variable]);
            }
        }

        return number;
    }
}
