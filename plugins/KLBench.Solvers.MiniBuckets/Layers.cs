using KLBench.Inference;

namespace KLBench.Solvers.MiniBuckets;

/// <summary>
/// The ways into each particle of one step: from which particle, by which state, and the running sum of their weights.
/// </summary>
internal sealed record Layer(
    ArraySegment<int> Starts, ArraySegment<int> Parents, ArraySegment<int> States, ArraySegment<double> Sums);

/// <summary>The layers of a pass. The next pass uses their memory again, since a collection would halt every thread.</summary>
internal sealed class Layers
{
    private readonly Arena<int> integers = new();
    private readonly Arena<double> reals = new();

    public List<Layer> Steps { get; } = [];

    public void Clear()
    {
        Steps.Clear();
        integers.Reset();
        reals.Reset();
    }

    /// <param name="children">By state and then by parent: the particle that each child became, or −1.</param>
    /// <param name="gains">What each child's weight is to its parent's.</param>
    /// <param name="weights">The parents' weights.</param>
    /// <param name="kept">The number of particles that the children became.</param>
    public void Add(ReadOnlySpan<int> children, ReadOnlySpan<double> gains, ReadOnlySpan<double> weights, int kept)
    {
        ArraySegment<int> room = integers.Take(kept + 2);
        Span<int> starts = room;
        foreach (int number in children)
        {
            starts[number + 2] += number < 0 ? 0 : 1;
        }

        for (int number = 2; number < starts.Length; number++)
        {
            starts[number] += starts[number - 1];
        }

        Steps.Add(new Layer(room, integers.Take(starts[^1]), integers.Take(starts[^1]), reals.Take(starts[^1])));
        Span<int> parents = Steps[^1].Parents;
        Span<int> states = Steps[^1].States;
        Span<double> sums = Steps[^1].Sums;
        for (int state = 0, child = 0; child < children.Length; state++)
        {
            for (int particle = 0; particle < weights.Length; particle++, child++)
            {
                if (children[child] >= 0)
                {
                    int edge = starts[children[child] + 1]++;
                    (parents[edge], states[edge]) = (particle, state);
                    sums[edge] = gains[child] * weights[particle];
                }
            }
        }

        for (int number = 0; number < kept; number++)
        {
            for (int edge = starts[number] + 1; edge < starts[number + 1]; edge++)
            {
                sums[edge] += sums[edge - 1];
            }
        }
    }
}
