namespace KLBench.Traps;

internal static class ExitTraps
{
    /// <summary>
    /// From home, each of some rooms is entered with its own chance, and leads only to the goal. A room with a cost r of each
    /// step and an exit of chance p has z = p e^{−r} / (1 − (1 − p) e^{−r}). One room has a very rare exit and next to no cost.
    /// </summary>
    public static Trap RareExit(Dice dice)
    {
        double rare = dice.Magnitude(1e-9, 1e-3);
        (double Exit, double Cost)[] rooms =
        [
            (rare, dice.Toss() ? 0 : rare * dice.Real(0, 2)),
            .. Enumerable.Range(0, dice.Whole(1, 4)).Select(_ => (dice.Real(0.2, 0.9), dice.Real(0.2, 2))),
        ];
        double[] odds = [.. rooms.Select(_ => dice.Magnitude(0.1, 1))];
        double[] entries = Array.ConvertAll(odds, own => own / odds.Sum());
        IEnumerable<string> moves = rooms.Select((room, at) =>
            $"['home','r{at}',{entries[at]}],['r{at}','r{at}',{1 - room.Exit}],['r{at}','goal',{room.Exit}]");
        string[] lines =
        [
            "horizon='first-exit'", "start='home'", "goal=['goal']",
            $"transitions=[{string.Join(',', moves)},['goal','goal',1]]",
            $"costs=[{string.Join(',', rooms.Select((room, at) => $"['r{at}',{room.Cost}]"))}]",
        ];
        double z = rooms.Zip(entries, (room, entry) => entry * room.Exit / (Math.Exp(room.Cost) - 1 + room.Exit)).Sum();
        return new Trap([dice.Save("toml", lines)], Math.Log(z), ["z-learning"]);
    }
}
