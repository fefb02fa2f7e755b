using static System.FormattableString;

namespace KLBench.Solvers.PathIntegral;

/// <summary>Some gates of one step, as openings to draw into, each with the step of the push that is confined.</summary>
internal sealed record Passage(int Step, (int Push, Openings Openings)[] Walls);

/// <summary>The gates that lie ahead, declared or found, in groups that one guide each can serve.</summary>
internal sealed class GateMap
{
    private const int MostGroups = 64;

    private readonly Sampler sampler;
    private readonly Fan fan;

    public GateMap(Sampler sampler, Fan fan)
    {
        (this.sampler, this.fan) = (sampler, fan);
        Gate[] declared = [.. sampler.Diffusion.Gates.Select(Verify).Where(gate => gate.Step > sampler.Diffusion.FirstStep)];
        List<Gate> all = new GateProbe(sampler, fan).Extend(declared);
        Gate[][] bySteps = [.. all.GroupBy(gate => gate.Step, (_, own) => own.ToArray())];
        Wholes = [.. bySteps.Select(PassageOf)];
        Groups = [.. bySteps.SelectMany(Group).Select(PassageOf)];
    }

    /// <summary>For each step that has gates, all of them.</summary>
    public Passage[] Wholes { get; }

    public Passage[] Groups { get; }

    private Gate Verify(Gate gate)
    {
        int dimension = sampler.Diffusion.Start.Count;
        bool isBox = gate.Low.Count == dimension && gate.High.Count == dimension
            && gate.Low.Zip(gate.High).All(ends => ends.First < ends.Second);
        return isBox && gate.Step <= sampler.Diffusion.Steps ? gate : throw new InputException(Invariant(
            $"A gate needs a step up to {sampler.Diffusion.Steps}, and Low below High in each of {dimension} coordinates."));
    }

    /// <summary>A gate joins a larger one within reach of one step's noise, or farther if the groups are too many.</summary>
    private IEnumerable<Gate[]> Group(Gate[] gates)
    {
        int step = gates[0].Step;
        double[] spreads = [.. gates[0].Low.Select((_, coordinate) => fan.Spread(step, coordinate) + 1e-12)];
        double LogSize(Gate gate) =>
            spreads.Select((spread, at) => Math.Log(Math.Min(spread, gate.High[at] - gate.Low[at]))).Sum();
        double Distance(Gate first, Gate second) => spreads
            .Select((spread, at) => Math.Max(first.Low[at] - second.High[at], second.Low[at] - first.High[at]) / spread)
            .Max();

        Gate[] largestFirst = [.. gates.OrderByDescending(LogSize)];
        for (double reach = 1.5 / Math.Sqrt(step - sampler.Diffusion.FirstStep); ; reach *= 1.5)
        {
            var groups = new List<List<Gate>>();
            foreach (Gate gate in largestFirst.TakeWhile(_ => groups.Count <= MostGroups))
            {
                if (groups.Find(group => Distance(group[0], gate) <= reach) is { } near)
                {
                    near.Add(gate);
                }
                else
                {
                    groups.Add([gate]);
                }
            }

            if (groups.Count <= MostGroups)
            {
                return groups.Select(group => group.ToArray());
            }
        }
    }

    /// <summary>A coordinate is confined by the last push that moves it: an earlier one, if it has no noise of its own.</summary>
    private Passage PassageOf(Gate[] gates)
    {
        int dimension = sampler.Diffusion.Start.Count;
        int step = gates[0].Step;
        IEnumerable<int> pushes = Enumerable.Range(1, Math.Min(dimension, step - sampler.Diffusion.FirstStep))
            .Select(lag => step - lag);
        IEnumerable<(int, Openings)> walls = Enumerable.Range(0, dimension)
            .Select(coordinate => new Openings(gates, coordinate))
            .Where(openings => !openings.IsEverything)
            .SelectMany(openings => pushes
                .Where(push => new Crossing(sampler, push, fan.StatesAt(push, 0), [openings]).HasEffect)
                .Take(1)
                .Select(push => (push, openings)));
        return new Passage(step, [.. walls]);
    }
}
