using KLBench.Numerics;

namespace KLBench.Problems.GridMap;

/// <summary>A grid with walls. A cell is row · width + column, and a place is a free cell's number among the free ones.</summary>
internal sealed class Map
{
    public const int Unreachable = int.MaxValue;

    private readonly int[] places;
    private readonly Ragged<int> moves;

    public Map(int width, bool[] isFree)
    {
        Width = width;
        Height = isFree.Length / width;
        Cells = [.. Enumerable.Range(0, isFree.Length).Where(cell => isFree[cell])];
        places = new int[isFree.Length];
        Array.Fill(places, -1);
        for (int place = 0; place < Count; place++)
        {
            places[Cells[place]] = place;
        }

        var buffer = new int[Steps.Length];
        moves = new Ragged<int>(Count, place => ListMoves(place, buffer));
        for (int place = 0; place < Count; place++)
        {
            ListMoves(place, moves[place]);
        }
    }

    public static (string Name, int Rows, int Columns)[] Steps { get; } =
        [("stay", 0, 0), ("up", -1, 0), ("down", 1, 0), ("left", 0, -1), ("right", 0, 1)];

    public int Width { get; }

    public int Height { get; }

    /// <summary>The cell of each place.</summary>
    public int[] Cells { get; }

    public int Count => Cells.Length;

    public int MoveCount => moves.Values.Length;

    /// <summary>Each cell is a wall with some probability. Only the largest free area is left open.</summary>
    public static Map Random(int side, double wallShare, SeededRandom random)
    {
        var whole = new Map(side, [.. Enumerable.Range(0, side * side).Select(_ => random.NextDouble() >= wallShare)]);
        var isFree = new bool[side * side];
        Array.ForEach(whole.LargestArea(), place => isFree[whole.Cells[place]] = true);
        return new Map(side, isFree);
    }

    /// <summary>−1 for a wall, or off the map.</summary>
    public int PlaceAt(int row, int column) =>
        row >= 0 && row < Height && column >= 0 && column < Width ? places[(row * Width) + column] : -1;

    /// <summary>The place that one of the <see cref="Steps"/> leads to, or −1.</summary>
    public int After(int place, int step) =>
        PlaceAt((Cells[place] / Width) + Steps[step].Rows, (Cells[place] % Width) + Steps[step].Columns);

    /// <summary>The place itself, and its free neighbours.</summary>
    public ReadOnlySpan<int> MovesFrom(int place) => moves[place];

    /// <summary>The fewest moves between one place and each other.</summary>
    public int[] DistancesFrom(int origin)
    {
        var distances = new int[Count];
        Array.Fill(distances, Unreachable);
        Flood(origin, distances);
        return distances;
    }

    /// <summary>The most places that all lead to each other.</summary>
    public int[] LargestArea()
    {
        var distances = new int[Count];
        Array.Fill(distances, Unreachable);
        List<int> largest = [];
        for (int place = 0; place < Count; place++)
        {
            List<int> area = distances[place] == Unreachable ? Flood(place, distances) : [];
            largest = area.Count > largest.Count ? area : largest;
        }

        return [.. largest.Order()];
    }

    private int ListMoves(int place, Span<int> targets)
    {
        int count = 0;
        for (int step = 0; step < Steps.Length; step++)
        {
            if (After(place, step) is int target and >= 0)
            {
                targets[count++] = target;
            }
        }

        return count;
    }

    private List<int> Flood(int origin, int[] distances)
    {
        List<int> reached = [origin];
        distances[origin] = 0;
        for (int next = 0; next < reached.Count; next++)
        {
            foreach (int target in MovesFrom(reached[next]))
            {
                if (distances[target] == Unreachable)
                {
                    distances[target] = distances[reached[next]] + 1;
                    reached.Add(target);
                }
            }
        }

        return reached;
    }
}
