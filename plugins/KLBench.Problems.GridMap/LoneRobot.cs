using System.Runtime.CompilerServices;
using KLBench.Numerics;

namespace KLBench.Problems.GridMap;

/// <summary>
/// The cost to go of one robot that moves by itself. It is kept only where and when the robot can be on its way from its start to
/// its goal, which on a large map is a small part of it.
/// </summary>
internal sealed class LoneRobot
{
    // Above 0, so that no place that is allowed is ever ruled out.
    private const double LeastClear = 1e-12;

    private readonly Robots robots;
    private readonly int robot;
    private readonly int horizon;
    private readonly CancellationToken cancellation;
    private readonly Window[] windows;
    private readonly int[] used;

    // By place and time: −log Σ q z of the next time. Between the two passes back: its own part of the traffic.
    private readonly float[] table;

    /// <summary>Works out its exact cost to go on an empty map.</summary>
    public LoneRobot(Robots robots, int robot, int horizon, CancellationToken cancellation)
    {
        (this.robots, this.robot, this.horizon, this.cancellation) = (robots, robot, horizon, cancellation);
        windows = new Window[robots.Map.Count];
        int length = 0;
        for (int place = 0; place < windows.Length; place++)
        {
            windows[place] = new Window(length, robots.FromStarts[robot][place], robots.TimesAt(robot, place, horizon));
            length += windows[place].Length;
        }

        used = [.. Enumerable.Range(0, windows.Length).Where(place => windows[place].Length > 0)];
        table = new float[length];
        Cost = PassBack(traffic: null);
    }

    /// <summary>−log Z from its start, on an empty map.</summary>
    public double Cost { get; }

    /// <summary>The cost to go from every place at time 0 on an empty map, with the place's own cost.</summary>
    public static double[] CostsFromAnywhere(Robots robots, int robot, int horizon)
    {
        (Wide[] later, Wide[] now) = (new Wide[robots.Map.Count], new Wide[robots.Map.Count]);
        later[robots.Goals[robot]] = Wide.One;
        var step = Wide.Exp(-robots.StepCost);
        for (int time = horizon - 1; time >= 0; time--)
        {
            for (int place = 0; place < now.Length; place++)
            {
                now[place] = Mean(robots.Map.MovesFrom(place), later) * (place == robots.Goals[robot] ? Wide.One : step);
            }

            (later, now) = (now, later);
        }

        return Array.ConvertAll(later, z => 0 - z.Log());
    }

    /// <summary>The cost after a time, without the place's own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Ahead(int time, int place) =>
        windows[place].Find(time) is int entry and >= 0 ? table[entry] : double.PositiveInfinity;

    /// <summary>Adds what another robot would expect to lose to this one: −log(1 − p (1 − e^{−collision cost})).</summary>
    /// <param name="traffic">By time and place.</param>
    public void AddTo(float[][] traffic)
    {
        double severity = 1 - Math.Exp(-robots.CollisionCost);
        (Wide[] before, Wide[] now) = (new Wide[windows.Length], new Wide[windows.Length]);
        var step = Wide.Exp(-robots.StepCost);
        for (int time = 0; time <= horizon; time++)
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (int place in used)
            {
                int entry = windows[place].Find(time);
                ReadOnlySpan<int> neighbours = robots.Map.MovesFrom(place);
                Wide reaching = entry < 0 ? default : time == 0 ? Wide.Exp(Cost) : Sum(neighbours, before);
                reaching = place == robots.Goals[robot] ? reaching : reaching * step;
                now[place] = reaching * Wide.From(1.0 / neighbours.Length);
                if (entry >= 0)
                {
                    double presence = (reaching * Wide.Exp(-table[entry])).ToDouble();
                    table[entry] = presence < 1e-9 ? 0 : (float)-Math.Log(Math.Max(LeastClear, 1 - (severity * presence)));
                    traffic[time][place] += table[entry];
                }
            }

            (before, now) = (now, before);
        }
    }

    /// <summary>Works out its cost to go again, among the traffic of the others.</summary>
    public void Avoid(float[][] traffic) => PassBack(traffic);

    private static Wide Mean(ReadOnlySpan<int> places, Wide[] weights) => Sum(places, weights) * Wide.From(1.0 / places.Length);

    private static Wide Sum(ReadOnlySpan<int> places, Wide[] weights)
    {
        Wide sum = default;
        foreach (int place in places)
        {
            sum += weights[place];
        }

        return sum;
    }

    private double PassBack(float[][]? traffic)
    {
        (Wide[] later, Wide[] now) = (new Wide[windows.Length], new Wide[windows.Length]);
        var step = Wide.Exp(-robots.StepCost);
        for (int time = horizon; time >= 0; time--)
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (int place in used)
            {
                int entry = windows[place].Find(time);
                now[place] = default;
                if (entry >= 0)
                {
                    Wide onwards = time == horizon ? Wide.One : Mean(robots.Map.MovesFrom(place), later);
                    double others = traffic is null ? 0 : Math.Max(0, traffic[time][place] - table[entry]);
                    now[place] = onwards * Wide.Exp(-others) * (place == robots.Goals[robot] ? Wide.One : step);
                    table[entry] = (float)-onwards.Log();
                }
            }

            (later, now) = (now, later);
        }

        return 0 - later[robots.Starts[robot]].Log();
    }

    /// <summary>The times at which it may be in one place, and where their entries begin.</summary>
    private readonly record struct Window(int Start, int FirstTime, int Length)
    {
        /// <summary>−1 at any other time.</summary>
        public int Find(int time) => (uint)(time - FirstTime) < (uint)Length ? Start + time - FirstTime : -1;
    }
}
