using System.Text;
using static System.FormattableString;

namespace KLBench.Differential;

/// <summary>A random chain file, with rare moves, timed rows, forbidden states, goals and a cost over two components.</summary>
internal sealed class UserChain : Definition
{
    private readonly double lambda;
    private readonly Part[] parts;
    private readonly Period movesPeriod;
    private readonly Period costsPeriod;
    private readonly double together;

    public UserChain(Random random, int[] counts, int horizon, double lambda)
    {
        this.lambda = lambda;
        Counts = counts;
        Horizon = horizon;
        Period[] periods = [new("0..", 0, horizon), new("1", 1, 1), new("1..2", 1, 2), new("2..", 2, horizon)];
        bool isStationary = random.Next(2) == 0;
        movesPeriod = random.GetItems(periods, 1)[0];
        costsPeriod = isStationary ? new Period("end", horizon, horizon) : random.GetItems(periods, 1)[0];
        together = counts.Length > 1 && random.Next(4) > 0 ? (4 * random.NextDouble()) - 2 : 0;
        parts = [.. counts.Select(count => new Part(random, count, isStationary))];
        Start = [.. counts.Select(count => random.Next(Math.Min(count, counts.Min())))];
    }

    public override int[] Counts { get; }

    public override int[] Start { get; }

    public override int Horizon { get; }

    public override string[] Words(string folder)
    {
        var text = new StringBuilder(Invariant($"horizon = {Horizon}\nlambda = {lambda}\n"));
        foreach ((int index, Part part) in parts.Index())
        {
            File.WriteAllLines(Path.Combine(folder, Invariant($"moves-{index}.csv")), MoveRows(part));
            File.WriteAllLines(Path.Combine(folder, Invariant($"costs-{index}.csv")), CostRows(part));
            text.Append(Invariant($"[[component]]\nstart = {Start[index]}\n"));
            text.Append(Invariant($"transitions = 'moves-{index}.csv'\ncosts = 'costs-{index}.csv'\n"));
            text.Append(part.Goal is { } goal ? $"goal = [{string.Join(',', goal)}]\n" : "");
        }

        string coupling = Invariant($"[[cost]]\ncomponents = [{parts.Length - 1}, 0]\ntogether = {together}\n");
        string path = Path.Combine(folder, "chain.toml");
        File.WriteAllText(path, text + (together == 0 ? "" : coupling));
        return ["chain", $"file={path}"];
    }

    public override void AddMoves(int time, int agent, int state, List<(int To, double LogQ)> moves)
    {
        Part part = parts[agent];
        bool isReplaced = part.TimedMoves[state].Length > 0 && movesPeriod.Holds(time);
        foreach ((int to, double q) in isReplaced ? part.TimedMoves[state] : part.Moves[state])
        {
            moves.Add((to, Math.Log(q)));
        }
    }

    public override double Cost(int time, int[] states)
    {
        double cost = states[0] == states[^1] ? together : 0;
        for (int agent = 0; agent < states.Length; agent++)
        {
            Part part = parts[agent];
            cost += part.Costs[states[agent]];
            cost += costsPeriod.Holds(time) ? part.TimedCosts[states[agent]] : 0;
            cost += time == Horizon && part.Goal?.Contains(states[agent]) == false ? double.PositiveInfinity : 0;
        }

        return cost / lambda;
    }

    private IEnumerable<string> MoveRows(Part part)
    {
        static IEnumerable<string> Rows((int To, double Q)[][] rows, string when) =>
            rows.SelectMany((row, from) => row.Select(move => Invariant($"{from},{move.To},{move.Q},{when}")));
        return ["from,to,probability,time", .. Rows(part.Moves, ""), .. Rows(part.TimedMoves, movesPeriod.Text)];
    }

    private IEnumerable<string> CostRows(Part part)
    {
        static IEnumerable<string> Rows(double[] costs, string when) =>
            costs.Select((cost, state) => Invariant($"{state},{(double.IsFinite(cost) ? cost : "inf")},{when}"));
        return ["state,cost,time", .. Rows(part.Costs, ""), .. Rows(part.TimedCosts, costsPeriod.Text)];
    }

    private sealed record Period(string Text, int First, int Last)
    {
        public bool Holds(int time) => time >= First && time <= Last;
    }

    private sealed class Part
    {
        public Part(Random random, int count, bool isStationary)
        {
            int mostMoves = count > 5000 ? 6 : 4;
            double rare = random.GetItems([1, 1, 1e-40, 1e-200], 1)[0];
            bool isEven = random.Next(4) == 0;
            double Share() => isEven ? 1 : (1 - random.NextDouble()) * (random.Next(8) == 0 ? rare : 1);
            (int, double)[] Row() => [.. Enumerable.Range(0, random.Next(2, mostMoves + 1))
                .Select(_ => random.Next(count)).Distinct().Select(to => (to, Share() / mostMoves))];
            T[] Each<T>(Func<T> draw) => [.. Enumerable.Range(0, count).Select(_ => draw())];
            Moves = Each(Row);
            TimedMoves = Each(() => !isStationary && random.Next(3) == 0 ? Row() : []);
            Costs = Each(() => random.Next(60) == 0 ? double.PositiveInfinity : random.NextDouble() - 0.3);
            TimedCosts = Each(() => random.NextDouble() - 0.5);
            Goal = random.Next(3) == 0 ? [0, .. Enumerable.Range(0, count).Where(_ => random.Next(3) == 0)] : null;
        }

        public (int To, double Q)[][] Moves { get; }

        public (int To, double Q)[][] TimedMoves { get; }

        public double[] Costs { get; }

        public double[] TimedCosts { get; }

        public HashSet<int>? Goal { get; }
    }
}
