using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.Gibbs;

/// <summary>
/// Looks for heavy joint states by optimisation, which no barrier between modes holds back. Max-sum diffusion (Werner, 2007)
/// moves weight between the factors until each knows what its neighbours prefer, and a beam search then reads off a state.
/// </summary>
internal sealed class ModeSearch
{
    // For one search: the table cells that diffusion visits, and the frontier states of the beam times their variables.
    private const double DiffusionWork = 2e6;
    private const double BeamWork = 2e5;

    private static readonly double[] Repulsions = [0, 0.1, 0.3, 1, 3];

    private readonly Core core;
    private readonly Route route;
    private readonly int sweeps;
    private readonly int width;
    private readonly SolverContext context;

    public ModeSearch(Core core, SolverContext context)
    {
        this.core = core;
        this.context = context;
        route = new Route(core, core.Trees.CoreVariables, core.Trees.Core);
        sweeps = (int)Math.Clamp(DiffusionWork / core.Trees.Core.Sum(factor => (double)core.Graph.States[factor].Length), 5, 100);
        width = (int)Math.Clamp(BeamWork / route.Stages.Sum(stage => stage.Frontier.Length + 10.0), 4, 256);
    }

    /// <summary>Valid states: the heaviest that it finds, and others ever farther from where the chains have been.</summary>
    /// <param name="visits">The share of the samples in each cell.</param>
    public IEnumerable<int[]> Find(Ragged<double> visits)
    {
        // Fields can hide a mode that the couplings alone would lead to.
        Ragged<double>[] sources = [core.LogWeights, core.Graph.LogWeights];
        int[]?[] found = Threads.Map(context, sources.Length * Repulsions.Length, search =>
        {
            (int source, int repulsion) = Math.DivRem(search, Repulsions.Length);
            return Search(Repel(sources[source], visits, Repulsions[repulsion]));
        });
        return found.OfType<int[]>();
    }

    private int[]? Search(Ragged<double> scores)
    {
        for (int sweep = 0; sweep < sweeps; sweep++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            Array.ForEach(core.Trees.CoreVariables, variable => Diffuse(scores, variable));
        }

        return Decode(scores);
    }

    /// <summary>Log weights less a penalty on visited cells, of at most the repulsion times the factor's range.</summary>
    private Ragged<double> Repel(Ragged<double> logWeights, Ragged<double> visits, double repulsion)
    {
        Ragged<double> scores = core.LogWeights.Like<double>();
        foreach (int factor in core.Trees.Core)
        {
            double[] own = logWeights[factor].ToArray();
            double penalty = repulsion * (own.Max() - own.Min()) / visits[factor].ToArray().Max();
            for (int entry = 0; entry < own.Length; entry++)
            {
                scores[factor][entry] = own[entry] - (penalty * visits[factor][entry]);
            }
        }

        return scores;
    }

    /// <summary>Gives all factors of a variable the same best score for each of its states. No joint score changes.</summary>
    private void Diffuse(Ragged<double> scores, int variable)
    {
        int[] factors = [.. core.FactorsOf(variable)];
        double[][] bests = [.. factors.Select(factor => BestScores(scores, factor, variable))];
        double[] means = [.. Enumerable.Range(0, core.Graph.Size(variable)).Select(state => bests.Average(best => best[state]))];
        foreach ((int factor, double[] best) in factors.Zip(bests))
        {
            ReadOnlySpan<int> scope = core.Graph.Scopes[factor];
            ReadOnlySpan<int> states = core.Graph.States[factor][scope.IndexOf(variable)..];
            Span<double> own = scores[factor];
            for (int entry = 0; entry < own.Length; entry++)
            {
                int state = states[entry * scope.Length];
                own[entry] += means[state] - best[state];
            }
        }
    }

    /// <summary>A factor's best score with each state of a variable. Pruning has left an entry for each.</summary>
    private double[] BestScores(Ragged<double> scores, int factor, int variable)
    {
        ReadOnlySpan<int> scope = core.Graph.Scopes[factor];
        ReadOnlySpan<int> states = core.Graph.States[factor][scope.IndexOf(variable)..];
        ReadOnlySpan<double> own = scores[factor];
        var best = new double[core.Graph.Size(variable)];
        Array.Fill(best, double.NegativeInfinity);
        for (int entry = 0; entry < own.Length; entry++)
        {
            int state = states[entry * scope.Length];
            best[state] = Math.Max(best[state], own[entry]);
        }

        return best;
    }

    /// <summary>Viterbi's algorithm along the route, keeping the best few frontier states. Null if zeros stop them all.</summary>
    private int[]? Decode(Ragged<double> scores)
    {
        var frontier = new Frontier();
        var states = new int[core.Graph.VariableCount];
        var arcs = new List<Arc>();
        var history = new List<Dictionary<int, Arc>>();
        double[] totals = [0];
        bool[] isKept = [true];
        frontier.Restart();
        foreach (Stage stage in route.Stages)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            arcs.Clear();
            frontier.Advance(stage, states, arcs, isKept);
            var next = new double[frontier.Count];
            var arrivals = new Arc[frontier.Count];
            Array.Fill(next, double.NegativeInfinity);
            foreach (Arc arc in arcs)
            {
                double total = totals[arc.From] + scores[stage.Factor][arc.Entry];
                if (total > next[arc.To])
                {
                    (next[arc.To], arrivals[arc.To]) = (total, arc);
                }
            }

            int[] kept = [.. Enumerable.Range(0, next.Length).OrderByDescending(node => next[node]).Take(width)];
            history.Add(kept.ToDictionary(node => node, node => arrivals[node]));
            isKept = new bool[next.Length];
            Array.ForEach(kept, node => isKept[node] = true);
            totals = next;
        }

        if (totals.Length == 0)
        {
            return null;
        }

        int last = 0;
        for (int stage = route.Stages.Length - 1; stage >= 0; stage--)
        {
            Arc arc = history[stage][last];
            route.Stages[stage].Assign(arc.Entry, states);
            last = arc.From;
        }

        return states;
    }
}
