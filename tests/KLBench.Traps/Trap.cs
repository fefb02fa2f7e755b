namespace KLBench.Traps;

/// <summary>A problem on which samples easily miss most of the weight, with an answer that owes nothing to the product.</summary>
/// <param name="Words">What follows <c>klbench solve</c>.</param>
/// <param name="LogZ">The truth.</param>
/// <param name="Samplers">Those that take it.</param>
internal sealed record Trap(string[] Words, double LogZ, string[] Samplers)
{
    public static readonly string[] OfGraphs = ["wmb", "gibbs"];
    public static readonly string[] OfChains = ["smc", .. OfGraphs];

    public static readonly (string Name, Func<Dice, Trap> Draw)[] Families =
    [
        ("rival modes", GraphTraps.Rivals),
        ("gates", GraphTraps.Gate),
        ("herds", CrowdTraps.Herd),
        ("several herds", CrowdTraps.Herds),
        ("false rewards", CrowdTraps.Decoy),
        ("steep goals", dice => dice.IsLarge ? CrowdTraps.Steep(dice) : BlocksTraps.Steep(dice)),
        ("rare exits", dice => dice.IsLarge ? CrowdTraps.RareExit(dice) : ExitTraps.RareExit(dice)),
        ("several routes", dice => dice.Toss() ? CrowdTraps.Routes(dice) : SlitTraps.Routes(dice)),
    ];

    public static string FamilyOf(int seed) => Families[seed % Families.Length].Name;

    /// <summary>Seeds take the families in turn, and three rounds in five are too large for exact methods.</summary>
    public static Trap Draw(int seed, string folder) =>
        Families[seed % Families.Length].Draw(new Dice(seed, isLarge: seed / Families.Length % 5 % 2 == 0, folder));
}
