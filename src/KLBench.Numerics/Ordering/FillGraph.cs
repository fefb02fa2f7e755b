using System.Runtime.InteropServices;

namespace KLBench.Numerics;

/// <summary>
/// A graph under elimination that keeps each variable's fill up to date: the sum of w(a)·w(b) over the pairs of its
/// neighbours that are not joined (Kask, Gelfand, Otten and Dechter, 2011).
/// </summary>
internal sealed class FillGraph
{
    private readonly InteractionGraph graph;

    // w: each variable's number of states for weighted min-fill, and otherwise 1.
    private readonly double[] weights;
    private readonly double[] initialFills;

    // Each variable's neighbours, fill edges included, and the sum of w over those that are not eliminated.
    private readonly List<int>[] neighbours;
    private readonly double[] neighbourWeights;
    private readonly bool[] isEliminated;
    private readonly bool[] isChanged;

    // A variable is marked while its entry equals the current mark, so that no clearing is needed.
    private readonly long[] marks;
    private long mark;

    public FillGraph(InteractionGraph graph, bool isWeighted)
    {
        this.graph = graph;
        weights = [.. graph.Sizes.Select(size => isWeighted ? size : 1.0)];
        neighbours = [.. graph.Neighbours.Select(list => new List<int>(list))];
        neighbourWeights = new double[graph.Count];
        isEliminated = new bool[graph.Count];
        isChanged = new bool[graph.Count];
        marks = new long[graph.Count];
        initialFills = CountFills();
        Fills = new double[graph.Count];
    }

    public double[] Fills { get; }

    /// <summary>The variables whose fill the last elimination may have changed.</summary>
    public List<int> Changed { get; } = [];

    /// <summary>The neighbours visited so far, as a measure of time that is the same on every run.</summary>
    public long Work { get; private set; }

    public void Reset()
    {
        Array.Clear(isEliminated);
        initialFills.CopyTo(Fills, 0);
        for (int variable = 0; variable < graph.Count; variable++)
        {
            neighbours[variable].Clear();
            neighbours[variable].AddRange(graph.Neighbours[variable]);
            neighbourWeights[variable] = WeightOf(graph.Neighbours[variable]);
        }
    }

    /// <summary>The neighbours that are not eliminated. Others stay in a list until it is next read.</summary>
    public Span<int> Neighbours(int variable)
    {
        Span<int> list = CollectionsMarshal.AsSpan(neighbours[variable]);
        int count = 0;
        foreach (int neighbour in list)
        {
            list[count] = neighbour;
            count += isEliminated[neighbour] ? 0 : 1;
        }

        Work += list.Length;
        CollectionsMarshal.SetCount(neighbours[variable], count);
        return list[..count];
    }

    public void Eliminate(int variable)
    {
        Changed.ForEach(changed => isChanged[changed] = false);
        Changed.Clear();
        Span<int> clique = Neighbours(variable);
        for (int first = 0; Fills[variable] > 0 && first < clique.Length - 1; first++)
        {
            Mark(Neighbours(clique[first]));
            foreach (int second in clique[(first + 1)..])
            {
                if (marks[second] != mark)
                {
                    Join(clique[first], second);
                }
            }
        }

        isEliminated[variable] = true;
        foreach (int neighbour in clique)
        {
            // Its unjoined pairs with the variable were those with its neighbours outside the clique.
            neighbourWeights[neighbour] -= weights[variable];
            double outside = neighbourWeights[neighbour] - (neighbourWeights[variable] - weights[neighbour]);
            Change(neighbour, -weights[variable] * outside);
        }
    }

    /// <summary>Adds an edge. The neighbours of <paramref name="first"/> are marked.</summary>
    private void Join(int first, int second)
    {
        double common = 0;
        foreach (int other in Neighbours(second))
        {
            if (marks[other] == mark)
            {
                common += weights[other];
                Change(other, -weights[first] * weights[second]);
            }
        }

        Change(first, weights[second] * (neighbourWeights[first] - common));
        Change(second, weights[first] * (neighbourWeights[second] - common));
        neighbours[first].Add(second);
        neighbours[second].Add(first);
        neighbourWeights[first] += weights[second];
        neighbourWeights[second] += weights[first];
        marks[second] = mark;
    }

    private void Change(int variable, double amount)
    {
        Fills[variable] += amount;
        if (!isChanged[variable])
        {
            isChanged[variable] = true;
            Changed.Add(variable);
        }
    }

    private void Mark(ReadOnlySpan<int> variables)
    {
        mark++;
        foreach (int variable in variables)
        {
            marks[variable] = mark;
        }
    }

    private double WeightOf(int[] variables)
    {
        double sum = 0;
        foreach (int variable in variables)
        {
            sum += weights[variable];
        }

        return sum;
    }

    /// <summary>All pairs of neighbours, less those that close a triangle. Each edge scans its shorter end.</summary>
    private double[] CountFills()
    {
        var fills = new double[graph.Count];
        for (int variable = 0; variable < graph.Count; variable++)
        {
            int[] own = graph.Neighbours[variable];
            double total = WeightOf(own);
            Mark(own);
            foreach (int neighbour in own)
            {
                fills[variable] += weights[neighbour] * (total - weights[neighbour]) / 2;
                int[] theirs = graph.Neighbours[neighbour];
                bool isShorter = theirs.Length < own.Length || (theirs.Length == own.Length && neighbour < variable);
                foreach (int third in isShorter ? theirs : [])
                {
                    fills[third] -= marks[third] == mark ? weights[variable] * weights[neighbour] : 0;
                }
            }
        }

        return fills;
    }
}
