using KLBench.Numerics;

namespace KLBench.Inference;

/// <summary>
/// Picks one of a stream of weighted candidates for each of several draws: in proportion to weight, or, with no
/// source of randomness, the heaviest.
/// </summary>
public sealed class Selector(int count, SeededRandom? random)
{
    private readonly Wide[] running = new Wide[count];

    public int Count => count;

    public void Restart() => Array.Clear(running);

    /// <summary>Whether this candidate replaces the draw's pick so far.</summary>
    public bool Prefers(int draw, Wide weight)
    {
        if (random is not null)
        {
            running[draw] += weight;
            return !weight.IsZero && Wide.From(random.NextDouble()) * running[draw] < weight;
        }

        bool isHeaviest = weight > running[draw];
        running[draw] = isHeaviest ? weight : running[draw];
        return isHeaviest;
    }
}
