using System.Collections.Concurrent;
using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>
/// A breadth-first search from a chain's start, which numbers the states by distance and then by code, whatever the threads.
/// Index 0 stands for every state from which no end is within reach.
/// </summary>
internal sealed class Search(Chain chain, StateCode code, Thresholds thresholds, SolverContext context)
{
    private const double UnusedBytes = 48 << 20;

    private readonly CodeTable table =
        new(code.Encode([.. chain.Start]), chain.Agents[0].StateCount / code.SymmetryCount, context);

    private readonly DisplacedCodes? displaced = DisplacedCodes.For(chain.Agents[0], code);
    private readonly ConcurrentBag<RowReader> readers = [];
    private readonly ConcurrentBag<RowPacker> packers = [];

    // The rows of the layer in hand, and any that a wider layer left over.
    private readonly List<RowList> lists = [];
    private double blockBytes;
    private double listBytes;

    /// <summary>The code at each index.</summary>
    public ReadOnlySpan<long> Codes => table.Codes;

    public List<RowBlock> Blocks { get; } = [];

    /// <summary>For each distance, the indices up to and including it.</summary>
    public List<int> CountWithin { get; } = [2];

    /// <summary>For each distance but the last, the blocks up to and including it.</summary>
    public List<int> BlocksWithin { get; } = [];

    /// <summary>For each distance but the last, the moves from the states up to and including it.</summary>
    public List<double> MovesWithin { get; } = [];

    public double SmallestMove => readers.Min(reader => reader.Smallest);

    public bool IsDone => BlocksWithin.Count == chain.Horizon || FirstUnread == table.Count;

    /// <summary>With the unused ends of the arrays that the blocks are cut from.</summary>
    public double Bytes => blockBytes + Math.Min(blockBytes, UnusedBytes) + listBytes + table.Bytes;

    private int FirstUnread => CountWithin.Count > 1 ? CountWithin[^2] : 1;

    public int IndexOf(ReadOnlySpan<int> state) => table.Find(code.Encode(state));

    /// <summary>Reads the rows of the farthest states, and numbers the states that they lead to.</summary>
    public void Expand()
    {
        int firstTicket = table.Count;
        var layer = new RowBlock[(table.Count - FirstUnread + RowList.MostRows - 1) / RowList.MostRows];
        ReadLayer(layer.Length);
        int[] indexOfTicket = table.Settle();
        Threads.For(context, layer.Length, block =>
        {
            lists[block].Translate(firstTicket, indexOfTicket);
            RowPacker packer = packers.TryTake(out RowPacker? idle) ? idle : new RowPacker(thresholds.WindowsPerEntry);
            layer[block] = packer.Pack(lists[block], table.Count);
            packers.Add(packer);
        });
        CountWithin.Add(table.Count);
        Blocks.AddRange(layer);
        BlocksWithin.Add(Blocks.Count);
        MovesWithin.Add(MovesWithin.LastOrDefault() + lists.Take(layer.Length).Sum(list => (double)list.Targets.Length));
        blockBytes += layer.Sum(block => block.Bytes);
        if (IsDone)
        {
            Tidy();
        }

        listBytes = lists.Sum(list => list.Bytes);
    }

    private void Tidy()
    {
        const double WorthCollecting = 64 << 20;
        lists.Clear();
        table.Trim();
        if (Bytes > WorthCollecting)
        {
            // The messages can then have those pages, which is quicker than taking fresh ones.
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting: false);
        }
    }

    private void ReadLayer(int blocks)
    {
        // The table grows between batches, by as much as a batch could need.
        const int BatchBlocks = 32;
        Agent agent = chain.Agents[0];
        while (lists.Count < blocks)
        {
            lists.Add(new RowList());
        }

        for (int done = 0; done < blocks; done += BatchBlocks)
        {
            int batch = Math.Min(BatchBlocks, blocks - done);
            double rows = Math.Min(batch * RowList.MostRows, table.Count - FirstUnread);
            table.Reserve(Math.Min(rows * agent.ActionCount, agent.StateCount + 1 - table.Count) + (batch * CodeTable.TicketRun));
            Threads.For(context, batch, member => Read(done + member));
        }
    }

    private void Read(int block)
    {
        int first = FirstUnread + (block * RowList.MostRows);
        lists[block].Restart(first, Math.Min(RowList.MostRows, table.Count - first));
        RowReader reader = readers.TryTake(out RowReader? idle) ? idle : new RowReader(chain, code, displaced, table);
        reader.Read(lists[block], movesLeft: chain.Horizon - CountWithin.Count);
        readers.Add(reader);
    }
}
