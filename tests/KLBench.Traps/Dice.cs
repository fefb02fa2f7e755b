namespace KLBench.Traps;

/// <summary>The random choices of one trap, and the folder for its file.</summary>
internal sealed class Dice(int seed, bool isLarge, string folder)
{
    // Neighbouring seeds would give neighbouring first numbers.
    private readonly Random random = new(unchecked((int)(seed * 2654435761u % int.MaxValue)));

    public bool IsLarge => isLarge;

    public bool Toss() => random.Next(2) == 0;

    /// <summary>Both ends are included.</summary>
    public int Whole(int least, int most) => random.Next(least, most + 1);

    public double Real(double least, double most) => least + ((most - least) * random.NextDouble());

    public double Magnitude(double least, double most) => Math.Exp(Real(Math.Log(least), Math.Log(most)));

    /// <summary>By how many nats a hidden mode outweighs the rest: mostly by so few that both count.</summary>
    public double Lead() => Whole(0, 2) == 0 ? Real(3, 20) : Real(-2, 3);

    public int[] Shuffled(int count)
    {
        int[] items = [.. Enumerable.Range(0, count)];
        random.Shuffle(items);
        return items;
    }

    public string Save(string extension, IEnumerable<string> lines)
    {
        string path = Path.Combine(folder, $"trap-{seed}.{extension}");
        File.WriteAllLines(path, lines);
        return path;
    }
}
