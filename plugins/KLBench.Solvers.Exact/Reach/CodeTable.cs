using System.Numerics;
using System.Runtime.CompilerServices;
using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>Gives each code a ticket, counted from 1 in the order in which any thread meets them. Open addressing.</summary>
internal sealed class CodeTable(SolverContext context)
{
    private const double MostLoad = 0.7;
    private const int MostSlots = 1 << 30;

    private Slot[] slots = new Slot[2];
    private int shift = 63;
    private int count;

    public int Count => count;

    public double Bytes => (double)slots.Length * Unsafe.SizeOf<Slot>();

    /// <summary>Makes room for more codes. No other thread may be using the table.</summary>
    public void Reserve(double more)
    {
        double needed = (count + more) / MostLoad;
        if (needed <= slots.Length)
        {
            return;
        }

        if (needed > MostSlots)
        {
            throw new InsufficientMemoryException("The states within reach are more than an array can hold.");
        }

        Slot[] old = slots;
        slots = LargeArray.Allocate<Slot>((int)BitOperations.RoundUpToPowerOf2((uint)needed + 1));
        shift = 64 - BitOperations.Log2((uint)slots.Length);
        Threads.ForRanges(context, slots.Length, (start, end) => Array.Clear(slots, start, end - start));
        Threads.ForRanges(context, old.Length, (start, end) =>
        {
            foreach (Slot slot in old.AsSpan(start..end))
            {
                if (slot.Key != 0)
                {
                    Locate(slot.Key, out _).Ticket = slot.Ticket;
                }
            }
        });
    }

    /// <summary>A code's ticket; 0 if it has none.</summary>
    public int Find(long code)
    {
        int index = Hash(~code);
        while (slots[index].Key != 0 && slots[index].Key != ~code)
        {
            index = (index + 1) & (slots.Length - 1);
        }

        return slots[index].Ticket;
    }

    /// <summary>Reads where the codes belong, in a loop without branches, so that the cache misses overlap.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public long Touch(ReadOnlySpan<long> codes)
    {
        long sum = 0;
        foreach (long code in codes)
        {
            sum += slots[Hash(~code)].Key;
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Enter(long code, out bool isNew)
    {
        ref Slot slot = ref Locate(~code, out isNew);
        if (isNew)
        {
            Volatile.Write(ref slot.Ticket, Interlocked.Increment(ref count));
        }

        // The thread that took the slot may be about to write its ticket.
        while (Volatile.Read(ref slot.Ticket) == 0)
        {
            Thread.Yield();
        }

        return slot.Ticket;
    }

    private int Hash(long key) => (int)(((ulong)key * 0x9E3779B97F4A7C15) >> shift);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Slot Locate(long key, out bool isNew)
    {
        for (int index = Hash(key); ; index = (index + 1) & (slots.Length - 1))
        {
            ref Slot slot = ref slots[index];
            long held = slot.Key;
            if (held == 0)
            {
                held = Interlocked.CompareExchange(ref slot.Key, key, 0);
            }

            if (held == key || held == 0)
            {
                isNew = held == 0;
                return ref slot;
            }
        }
    }

    /// <summary>The key is the code's complement, so that an empty slot is all zeros.</summary>
    private struct Slot
    {
        public long Key;
        public int Ticket;
    }
}
