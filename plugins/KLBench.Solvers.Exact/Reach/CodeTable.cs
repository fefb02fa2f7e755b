using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>
/// The code at each index, and a hash table from codes to indices. Threads that meet a new code give it a ticket, which is a
/// provisional index. <see cref="Settle"/> then numbers the new codes in ascending order, so the threads leave no trace.
/// </summary>
/// <remarks>
/// A slot holds an index in its low bits, and more bits of the code's hash above it, so few codes are read only to be
/// passed over. An empty slot is 0. Index 0 is in no slot.
/// </remarks>
internal sealed class CodeTable
{
    /// <summary>The tickets that a thread takes at once.</summary>
    public const int TicketRun = 64;

    private const int BucketSlots = 8;
    private const double MostLoad = 0.7;
    private const int MostSlots = 1 << 30;
    private const int FetchedAhead = 64;
    private const long UnusedTicket = long.MaxValue;

    private readonly SolverContext context;
    private readonly double likelyCount;
    private uint[] slots = new uint[BucketSlots];
    private long[] codes;
    private int issued = 2;

    // Kept from one layer to the next: its codes in order, their slots, and the index for each of its tickets.
    private RadixSort sort = new();
    private long[] sorted = [];
    private int[] places = [];
    private int[] indexOfTicket = [];

    /// <param name="start">The code at index 1.</param>
    /// <param name="likelyCount">About as many codes as there can be.</param>
    /// <param name="context">Has the threads and the memory.</param>
    public CodeTable(long start, double likelyCount, SolverContext context)
    {
        this.likelyCount = likelyCount;
        this.context = context;
        codes = [start, start];
        Rehash();
    }

    /// <summary>The indices that are settled.</summary>
    public int Count { get; private set; } = 2;

    public ReadOnlySpan<long> Codes => codes.AsSpan(0, Count);

    public double Bytes => (4.0 * slots.Length) + (8.0 * codes.Length) + (24.0 * sorted.Length);

    /// <summary>Up to here the arrays grow fast, since each step takes fresh pages and a copy.</summary>
    private double PlentifulCount => Math.Min(MostSlots / 2, context.MemoryBudgetBytes / 256.0);

    private uint IndexMask => (uint)slots.Length - 1;

    /// <summary>Makes room for more tickets. No other thread may be using the table.</summary>
    public void Reserve(double more)
    {
        double needed = issued + more;
        if (needed > MostLoad * MostSlots)
        {
            throw new InsufficientMemoryException("The states within reach are more than an array can hold.");
        }

        if (needed > codes.Length)
        {
            double ample = Math.Min(8 * needed, Math.Min(2 * likelyCount, PlentifulCount));
            long[] longer = LargeArray.Allocate<long>((int)Math.Max(ample, 1.5 * needed));
            codes.AsSpan(0, issued).CopyTo(longer);
            codes = longer;
        }

        if (needed > MostLoad * slots.Length)
        {
            double room = Math.Max(needed, Math.Min((4 * MostLoad * slots.Length) - 2, Math.Min(likelyCount, PlentifulCount)));
            slots = LargeArray.Allocate<uint>((int)BitOperations.RoundUpToPowerOf2((uint)(room / MostLoad) + 1));
            Threads.ForRanges(context, slots.Length, (start, end) => Array.Clear(slots, start, end - start), length: 1 << 19);
            Rehash();
        }
    }

    /// <summary>A code's index or ticket; 0 if it has none.</summary>
    public int Find(long code) => Locate(code, out _);

    /// <summary>
    /// The indices of a list's first codes, wherever the first slot with a code's tag is the right one. With no branch on what it
    /// reads, the cache misses overlap. Returns how many it missed, and lists their positions.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Guess(ReadOnlySpan<long> list, Span<int> indices, Span<int> missed)
    {
        ref uint firstSlot = ref MemoryMarshal.GetArrayDataReference(slots);
        Span<long> held = codes;
        uint mask = IndexMask;
        for (int position = 0; position < indices.Length; position++)
        {
            Fetch(ref firstSlot, mask, list[Math.Min(position + FetchedAhead, list.Length - 1)]);
            ulong hash = Hash(list[position]);
            ref uint bucket = ref Unsafe.Add(ref firstSlot, BucketOf(hash, mask));
            uint tagged = Tagged(Vector256.LoadUnsafe(ref bucket), hash, mask);
            uint slot = Unsafe.Add(ref bucket, BitOperations.TrailingZeroCount(tagged) & (BucketSlots - 1));
            int isTagged = -(int)tagged >> 31;
            int index = (int)(slot & mask) & isTagged;
            indices[position] = index;
            Cache.Prefetch(ref held[index]);
        }

        int missCount = 0;
        for (int position = 0; position < indices.Length; position++)
        {
            int index = indices[position];
            bool isMissed = (index == 0) | (held[index] != list[position]);
            missed[missCount] = position;
            missCount += isMissed ? 1 : 0;
        }

        return missCount;
    }

    /// <summary>Gives a code the next of a thread's tickets, unless another thread has just entered it.</summary>
    /// <param name="code">One that <see cref="Find"/> did not find.</param>
    /// <param name="tickets">What is left of the thread's run. It starts empty.</param>
    public int Enter(long code, ref (int Next, int End) tickets)
    {
        if (tickets.Next == tickets.End)
        {
            tickets.End = Interlocked.Add(ref issued, TicketRun);
            tickets.Next = tickets.End - TicketRun;
            codes.AsSpan(tickets.Next, TicketRun).Fill(UnusedTicket);
        }

        codes[tickets.Next] = code;
        int index = Insert(code, tickets.Next);
        if (index == tickets.Next)
        {
            tickets.Next++;
        }
        else
        {
            codes[tickets.Next] = UnusedTicket;
        }

        return index;
    }

    /// <summary>Numbers the codes that hold tickets. Returns the index for each ticket, counted from the first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int[] Settle()
    {
        if (issued - Count > sorted.Length)
        {
            sorted = LargeArray.Allocate<long>(2 * (issued - Count));
            places = LargeArray.Allocate<int>(sorted.Length);
            indexOfTicket = LargeArray.Allocate<int>(sorted.Length);
        }

        int found = 0;
        foreach (long code in codes.AsSpan(Count..issued))
        {
            sorted[found] = code;
            found += code == UnusedTicket ? 0 : 1;
        }

        sort.Sort(sorted.AsSpan(0, found));
        Threads.ForRanges(context, found, FindTickets);
        Threads.ForRanges(context, found, ReplaceTickets);
        Count += found;
        issued = Count;
        return indexOfTicket;
    }

    /// <summary>Gives up what only further layers would need.</summary>
    public void Trim() => (sort, sorted, places, indexOfTicket) = (new RadixSort(), [], [], []);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Hash(long code)
    {
        // Codes lie on a lattice, which one multiplication would leave in clumps.
        ulong product = (ulong)code * 0x9E3779B97F4A7C15;
        return (product ^ (product >> 32)) * 0xD6E8FEB86659FD93;
    }

    private static int BucketOf(ulong hash, uint mask) => (int)((uint)(hash >> 32) & mask & ~(BucketSlots - 1u));

    /// <summary>A bit for each slot of a bucket that has the hash's tag.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Tagged(Vector256<uint> bucket, ulong hash, uint mask)
    {
        Vector256<uint> differences = (bucket ^ Vector256.Create((uint)hash)) & Vector256.Create(~mask);
        return Vector256.Equals(differences, Vector256<uint>.Zero).ExtractMostSignificantBits();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Fetch(ref uint firstSlot, uint mask, long code)
    {
        ref uint bucket = ref Unsafe.Add(ref firstSlot, BucketOf(Hash(code), mask));
        Cache.Prefetch(ref bucket);
        Cache.Prefetch(ref Unsafe.Add(ref bucket, BucketSlots - 1));
    }

    private uint TagOf(ulong hash) => (uint)hash & ~IndexMask;

    /// <summary>Starts to fetch the bucket of a code further on in a list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FetchAhead(ReadOnlySpan<long> list, int position)
    {
        long code = list[Math.Min(position + FetchedAhead, list.Length - 1)];
        Fetch(ref MemoryMarshal.GetArrayDataReference(slots), IndexMask, code);
    }

    /// <summary>A code's index and its slot, or 0 and the empty slot where it belongs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Locate(long code, out int place)
    {
        ulong hash = Hash(code);
        for (int bucket = BucketOf(hash, IndexMask); ; bucket = (bucket + BucketSlots) & (int)IndexMask)
        {
            Vector256<uint> held = Vector256.LoadUnsafe(ref slots[bucket]);
            uint empty = Vector256.Equals(held, Vector256<uint>.Zero).ExtractMostSignificantBits();
            for (uint candidates = Tagged(held, hash, IndexMask) & ~empty; candidates != 0; candidates &= candidates - 1)
            {
                place = bucket + BitOperations.TrailingZeroCount(candidates);
                int index = (int)(Volatile.Read(ref slots[place]) & IndexMask);
                if (codes[index] == code)
                {
                    return index;
                }
            }

            if (empty != 0)
            {
                place = bucket + BitOperations.TrailingZeroCount(empty);
                return 0;
            }
        }
    }

    /// <summary>Returns the index that the code has afterwards.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Insert(long code, int index)
    {
        while (true)
        {
            if (Locate(code, out int place) is int held and > 0)
            {
                return held;
            }

            if (Interlocked.CompareExchange(ref slots[place], TagOf(Hash(code)) | (uint)index, 0) == 0)
            {
                return index;
            }
        }
    }

    private void Rehash() => Threads.ForRanges(context, issued, (start, end) =>
    {
        ReadOnlySpan<long> list = codes.AsSpan(0, end);
        for (int index = Math.Max(1, start); index < end; index++)
        {
            FetchAhead(list, index);
            if (list[index] != UnusedTicket)
            {
                Insert(list[index], index);
            }
        }
    });

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindTickets(int start, int end)
    {
        ReadOnlySpan<long> list = sorted.AsSpan(0, end);
        for (int position = start; position < end; position++)
        {
            FetchAhead(list, position);
            int ticket = Locate(list[position], out places[position]);
            indexOfTicket[ticket - Count] = Count + position;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReplaceTickets(int start, int end)
    {
        ReadOnlySpan<long> list = sorted.AsSpan(0, end);
        for (int position = start; position < end; position++)
        {
            FetchAhead(list, position);
            slots[places[position]] = TagOf(Hash(list[position])) | (uint)(Count + position);
            codes[Count + position] = list[position];
        }
    }
}
