using KLBench.Numerics;

namespace KLBench.Problems.StagHunt;

/// <summary>Draws distinct cells from those that nothing occupies.</summary>
internal sealed class FreeCells(int side, int[] occupied, SeededRandom random)
{
    private readonly HashSet<int> taken = [.. occupied];

    public int[] Draw(int count, string kind)
    {
        int free = (side * side) - taken.Count;
        if (count > free)
        {
            throw new InputException(FormattableString.Invariant(
                $"{count} {kind} do not fit: the {side}x{side} grid has {free} free cells left. Raise side, or place fewer."));
        }

        var cells = new List<int>();
        while (cells.Count < count)
        {
            int cell = random.Next(side * side);
            if (taken.Add(cell))
            {
                cells.Add(cell);
            }
        }

        return [.. cells];
    }
}
