using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>
/// A breadth-first search from a chain's start, which numbers the states by distance and then by code, whatever the threads.
/// Index 0 stands for every state from which no end is within reach.
/// </summary>
internal sealed class Search
{
    private const int BlockRows = 2048;

    private readonly Chain chain;
    private readonly StateCode code;
    private readonly SolverContext context;
    private readonly CodeTable table;
    private readonly ConcurrentBag<RowReader> readers = [];
    private readonly List<int> indexOfTicket = [0, 1];
    private double blockBytes;

    public Search(Chain chain, StateCode code, SolverContext context)
    {
        this.chain = chain;
        this.code = code;
        this.context = context;
        long start = code.Encode([.. chain.Start]);
        Codes = [start, start];
        table = new CodeTable(context);
        table.Reserve(1);
        table.Enter(start, out _);
    }

    /// <summary>The code at each index.</summary>
    public List<long> Codes { get; }

    public List<RowBlock> Blocks { get; } = [];

    /// <summary>For each distance, the indices up to and including it.</summary>
    public List<int> CountWithin { get; } = [2];

    /// <summary>For each distance but the last, the blocks up to and including it.</summary>
    public List<int> BlocksWithin { get; } = [];

    public double SmallestMove => readers.Min(reader => reader.Smallest);

    public bool IsDone => BlocksWithin.Count == chain.Horizon || FirstUnread == Codes.Count;

    public double Bytes => blockBytes + table.Bytes + (8.0 * Codes.Capacity) + (4.0 * indexOfTicket.Capacity);

    private int FirstUnread => CountWithin.Count > 1 ? CountWithin[^2] : 1;

    public int IndexOf(ReadOnlySpan<int> state) => indexOfTicket[table.Find(code.Encode(state))];

    /// <summary>Reads the rows of the farthest states, and numbers the states that they lead to.</summary>
    public void Expand()
    {
        // The table grows between batches, by as much as a batch could need.
        const int BatchBlocks = 32;
        Agent agent = chain.Agents[0];
        var layer = new RowBlock[(Codes.Count - FirstUnread + BlockRows - 1) / BlockRows];
        foreach (int[] batch in Enumerable.Range(0, layer.Length).Chunk(BatchBlocks))
        {
            double rows = Math.Min(batch.Length * BlockRows, Codes.Count - FirstUnread);
            table.Reserve(Math.Min(rows * agent.ActionCount, agent.StateCount - table.Count));
            Threads.For(context, batch.Length, member => layer[batch[member]] = Read(FirstUnread + (batch[member] * BlockRows)));
        }

        NumberFound();
        Threads.For(context, layer.Length, block => layer[block].Translate(CollectionsMarshal.AsSpan(indexOfTicket)));
        Blocks.AddRange(layer);
        BlocksWithin.Add(Blocks.Count);
        blockBytes += layer.Sum(block => block.Bytes);
    }

    private RowBlock Read(int first)
    {
        RowReader reader = readers.TryTake(out RowReader? idle) ? idle : new RowReader(chain, code, table);
        ReadOnlySpan<long> codes = CollectionsMarshal.AsSpan(Codes)[first..Math.Min(Codes.Count, first + BlockRows)];
        RowBlock block = reader.Read(first, codes, movesLeft: chain.Horizon - CountWithin.Count);
        readers.Add(reader);
        return block;
    }

    /// <summary>Sorts each reader's finds, and merges them. In order of code, neighbours lie near each other.</summary>
    private void NumberFound()
    {
        RowReader[] finders = [.. readers];
        Threads.For(context, finders.Length, finder =>
            CollectionsMarshal.AsSpan(finders[finder].FoundCodes).Sort(CollectionsMarshal.AsSpan(finders[finder].FoundTickets)));
        indexOfTicket.AddRange(Enumerable.Repeat(0, table.Count + 1 - indexOfTicket.Count));
        var taken = new int[finders.Length];
        long Next(int finder) =>
            taken[finder] < finders[finder].FoundCodes.Count ? finders[finder].FoundCodes[taken[finder]] : long.MaxValue;
        for (int left = finders.Sum(finder => finder.FoundCodes.Count); left > 0; left--)
        {
            int least = 0;
            for (int finder = 1; finder < finders.Length; finder++)
            {
                least = Next(finder) < Next(least) ? finder : least;
            }

            indexOfTicket[finders[least].FoundTickets[taken[least]]] = Codes.Count;
            Codes.Add(Next(least));
            taken[least]++;
        }

        foreach (RowReader finder in finders)
        {
            finder.FoundCodes.Clear();
            finder.FoundTickets.Clear();
        }

        CountWithin.Add(Codes.Count);
    }
}
