namespace KLBench.Traps;

/// <summary>Model files whose log Z is a sum over counts.</summary>
internal static class GraphTraps
{
    /// <summary>
    /// Groups of variables that gain in pairs by being in their secret states, and lose by being there alone. With two states
    /// both modes are narrow. With more, the other one is broad.
    /// </summary>
    public static Trap Rivals(Dice dice)
    {
        int size = dice.Toss() ? 2 : dice.Whole(3, 5);
        int count = (int)((dice.IsLarge ? dice.Real(40, 70) : dice.Real(14, 20)) / Math.Log2(size));
        var model = new Model();
        double logZ = 0;
        for (int groups = dice.Whole(1, 3), group = 0; group < groups; group++)
        {
            double coupling = dice.Magnitude(6, 40) / count;
            double Weight(double field, int inside) => Logs.Choose(count, inside) + ((count - inside) * Math.Log(size - 1))
                + (field * inside) + (coupling * inside * (inside - 1) / 2);
            double Sum(double field, Func<int, bool> counts) =>
                Logs.Sum(Enumerable.Range(0, count + 1).Where(counts).Select(inside => Weight(field, inside)));
            double lead = dice.Lead() * (dice.Toss() ? 1 : -1);
            double field = Logs.Root(own => Sum(own, k => 2 * k > count) - Sum(own, k => 2 * k <= count) - lead, -100, 100);
            logZ += Sum(field, _ => true);

            int[] variables = model.AddVariables(count, size);
            int[] secrets = [.. variables.Select(_ => dice.Whole(0, size - 1))];
            double spread = dice.Toss() ? field / (count - 1) : 0;
            foreach ((int i, int j) in Pairs(count))
            {
                model.Add([variables[i], variables[j]], states => (states[0] == secrets[i], states[1] == secrets[j]) switch
                {
                    (true, true) => coupling + (2 * spread),
                    (false, false) => 0,
                    _ => spread,
                });
            }

            foreach (int i in Enumerable.Range(0, count))
            {
                model.Add([variables[i]], states => states[0] == secrets[i] ? field - (spread * (count - 1)) : 0);
            }
        }

        return new Trap([dice.Save("uai", model.Lines(dice))], logZ, Trap.OfGraphs);
    }

    /// <summary>
    /// One variable chooses the model of all the others. One of those is frustrated, so that it promises far more than it has.
    /// </summary>
    public static Trap Gate(Dice dice)
    {
        int count = 2 * (dice.IsLarge ? dice.Whole(19, 26) : dice.Whole(7, 10));
        Func<Dice, int, Spins>[] kinds = [Spins.Frustrated, Spins.Aligned, Spins.Tied, Spins.Free];
        Spins first = Spins.Frustrated(dice, count);
        Spins[] rooms = [first, .. dice.Shuffled(kinds.Length).Take(dice.Whole(1, 3)).Select(kind => kinds[kind](dice, count))];
        rooms = [.. dice.Shuffled(rooms.Length).Select(room => rooms[room])];
        double[] weights = [.. rooms.Select(_ => dice.Lead())];

        var model = new Model();
        int gate = model.AddVariables(1, rooms.Length)[0];
        int[] spins = model.AddVariables(count, 2);
        model.Add([gate], states => weights[states[0]] - rooms[states[0]].LogZ);
        foreach ((int i, int j) in Pairs(count))
        {
            model.Add([gate, spins[i], spins[j]], states => rooms[states[0]].LogWeight(i, j, states[1] == states[2]));
        }

        return new Trap([dice.Save("uai", model.Lines(dice))], Logs.Sum(weights), Trap.OfGraphs);
    }

    private static IEnumerable<(int, int)> Pairs(int count) =>
        from i in Enumerable.Range(0, count) from j in Enumerable.Range(0, i) select (i, j);

    /// <summary>A model of pairs of spins, each with a log weight for being equal and one for being unequal.</summary>
    private sealed record Spins(Func<int, int, bool, double> LogWeight, double LogZ)
    {
        public static Spins Free(Dice _, int count) => new((_, _, _) => 0, count * Math.Log(2));

        public static Spins Frustrated(Dice dice, int count) => Complete(dice, count, -dice.Magnitude(1, 8) / count);

        public static Spins Aligned(Dice dice, int count) => Complete(dice, count, dice.Magnitude(2, 8) / count);

        /// <summary>Chains of two or more spins that all but must agree: a broad mode, which mean field underrates.</summary>
        public static Spins Tied(Dice dice, int count)
        {
            (int length, double penalty, int[] places) = (dice.Whole(2, 5), dice.Real(4, 15), dice.Shuffled(count));
            int chains = (count + length - 1) / length;
            bool AreTied(int i, int j) => Math.Abs(places[i] - places[j]) == 1 && places[i] / length == places[j] / length;
            return new(
                (i, j, areEqual) => AreTied(i, j) && !areEqual ? -penalty : 0,
                (chains * Math.Log(2)) + ((count - chains) * Math.Log(1 + Math.Exp(-penalty))));
        }

        /// <summary>J Σ s_i s_j = J (m² − n) / 2 over all pairs, with some spins turned over to hide it.</summary>
        private static Spins Complete(Dice dice, int count, double coupling)
        {
            bool[] isTurned = [.. Enumerable.Range(0, count).Select(_ => dice.Toss())];
            IEnumerable<double> terms = Enumerable.Range(0, count + 1)
                .Select(up => Logs.Choose(count, up) + (coupling * (Math.Pow(count - (2 * up), 2) - count) / 2));
            return new((i, j, areEqual) => areEqual == (isTurned[i] == isTurned[j]) ? coupling : -coupling, Logs.Sum(terms));
        }
    }
}
