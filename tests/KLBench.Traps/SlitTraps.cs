namespace KLBench.Traps;

internal static class SlitTraps
{
    public static Trap Routes(Dice dice) => CrowdTraps.Routes(dice);
}
