using KLBench.Inference;

namespace KLBench.Solvers.MiniBuckets;

/// <summary>
/// The buckets in waves, each of which takes messages from earlier waves only. Threads share the small buckets of a wave, and
/// the tiles of each large one.
/// </summary>
internal sealed class Waves
{
    // A bucket with fewer joint states goes to one thread whole.
    private const double LargeBucket = 1 << 16;

    private readonly Clique[][] buckets;
    private readonly SolverContext context;
    private readonly (int[] Small, int[] Large)[] waves;

    public Waves(MiniBucketTree tree, Clique[][] buckets, SolverContext context)
    {
        this.buckets = buckets;
        this.context = context;
        var depths = new int[buckets.Length];
        foreach (int[] scope in tree.Parts.Select(part => part.Scope).Where(scope => scope.Length > 1))
        {
            depths[scope[1]] = Math.Max(depths[scope[1]], depths[scope[0]] + 1);
        }

        double[] sizes = Array.ConvertAll(tree.Buckets, bucket => bucket.Sum(part => tree.SizeOf(part.Scope)));
        (int[], int[]) Split(IEnumerable<int> places) =>
            ([.. places.Where(place => sizes[place] < LargeBucket)], [.. places.Where(place => sizes[place] >= LargeBucket)]);

        // With the largest first, the threads finish together.
        IEnumerable<int> bySize = Enumerable.Range(0, buckets.Length).OrderByDescending(place => sizes[place]);
        waves = [.. bySize.GroupBy(place => depths[place]).OrderBy(wave => wave.Key).Select(Split)];
    }

    /// <summary>Works on each bucket after those that send to it, and says which threads it may use.</summary>
    public void Forward(Action<Clique[], SolverContext> work) => Run(waves, work);

    /// <summary>The same, after those to which it sends.</summary>
    public void Backward(Action<Clique[], SolverContext> work) => Run(waves.Reverse(), work);

    private void Run(IEnumerable<(int[] Small, int[] Large)> order, Action<Clique[], SolverContext> work)
    {
        SolverContext alone = context with { Threads = 1 };
        foreach ((int[] small, int[] large) in order)
        {
            Threads.For(context, small.Length, member => work(buckets[small[member]], small.Length > 1 ? alone : context));
            Array.ForEach(large, place => work(buckets[place], context));
        }
    }
}
