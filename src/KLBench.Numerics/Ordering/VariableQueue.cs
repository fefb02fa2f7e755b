namespace KLBench.Numerics;

/// <summary>A binary heap of variables by score. Unlike the library's queue, it can change a score in place.</summary>
internal sealed class VariableQueue(int capacity)
{
    private readonly (double Score, int Variable)[] heap = new (double, int)[capacity];
    private readonly int[] places = new int[capacity];

    public int Count { get; private set; }

    public void Clear() => Count = 0;

    public void Add(int variable, double score) => Rise(Count++, (score, variable));

    public void Change(int variable, double score)
    {
        int place = places[variable];
        if (score < heap[place].Score)
        {
            Rise(place, (score, variable));
        }
        else
        {
            Sink(place, (score, variable));
        }
    }

    public int TakeLeast()
    {
        int least = heap[0].Variable;
        Count--;
        Sink(0, heap[Count]);
        return least;
    }

    private void Rise(int place, (double Score, int Variable) entry)
    {
        while (place > 0 && entry.Score < heap[(place - 1) / 2].Score)
        {
            Put(place, heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }

        Put(place, entry);
    }

    private void Sink(int place, (double Score, int Variable) entry)
    {
        for (int child = (2 * place) + 1; child < Count; child = (2 * place) + 1)
        {
            child += heap[Math.Min(child + 1, Count - 1)].Score < heap[child].Score ? 1 : 0;
            if (entry.Score <= heap[child].Score)
            {
                break;
            }

            Put(place, heap[child]);
            place = child;
        }

        Put(place, entry);
    }

    private void Put(int place, (double Score, int Variable) entry)
    {
        heap[place] = entry;
        places[entry.Variable] = place;
    }
}
