using KLBench.Inference;
using KLBench.Numerics;

namespace KLBench.Solvers.MiniBuckets;

/// <summary>
/// The tables of a mini-bucket tree. A forward pass gives the bound, which holds for any weights that sum to 1 and any shifts
/// that sum to 0. It is least where the mini-buckets of each variable agree in their beliefs and in their entropies.
/// </summary>
internal sealed class Bound
{
    private const double MostShiftEntries = 4096;
    private const double ShiftStep = 0.7;
    private const double LeastWeight = 0.02;

    // A belief below this is taken as this, so that every shift is finite.
    private const double LeastBelief = 1e-15;

    private readonly Waves waves;
    private readonly DenseLogs[] factors;
    private readonly DenseLogs[] unaries;

    public Bound(PrunedGraph graph, MiniBucketTree tree, SolverContext context)
    {
        Graph = graph;
        Tree = tree;
        factors = [.. Enumerable.Range(0, graph.FactorCount).Select(Expand)];
        unaries = [.. tree.Order.Select((variable, place) => new DenseLogs([place], graph.Unary[variable].ToArray()))];
        Buckets = new Clique[tree.Order.Length][];
        var made = new Dictionary<MiniBucket, Clique>();
        foreach ((int place, List<MiniBucket> parts) in tree.Buckets.Index())
        {
            List<DenseLogs> Tables(MiniBucket part) =>
                [.. part.Factors.Select(factor => factors[factor]), .. part.Children.Select(child => made[child].Message)];
            Buckets[place] =
                [.. parts.Select(part => made[part] = new Clique(part.Scope, tree.Sizes, Tables(part), 1.0 / parts.Count))];
            Buckets[place][0].Tables.Add(unaries[place]);
            AddShifts(Buckets[place]);
        }

        waves = new Waves(tree, Buckets, context);
    }

    public PrunedGraph Graph { get; }

    public MiniBucketTree Tree { get; }

    /// <summary>The mini-buckets of each place in the order.</summary>
    public Clique[][] Buckets { get; }

    /// <summary>The result of the last forward pass. Minus infinity proves that Z = 0.</summary>
    public double LogUpper { get; private set; }

    /// <summary>The steps of a forward pass. One backward takes about as many.</summary>
    public static double WorkOf(MiniBucketTree tree) => tree.Buckets.Sum(bucket => (bucket.Count > 1 ? 2 : 1) * bucket.Sum(part =>
        1500 + ((3.5 + (0.5 * (part.Factors.Count + part.Children.Count))) * (100 + tree.SizeOf(part.Scope)))));

    /// <summary>Every table, and its marginal if there is to be a backward pass.</summary>
    public static double BytesOf(MiniBucketTree tree, bool goesBack)
    {
        double[] messages = [.. tree.Parts.Select(part => tree.SizeOf(part.Scope.AsSpan(1)))];
        double shifts = tree.Buckets.Where(bucket => bucket.Count > 1).Sum(bucket => bucket.Sum(part =>
            Math.Min(MostShiftEntries, tree.SizeOf(part.Scope))));
        bool fitsArrays = messages.DefaultIfEmpty().Max() < 1 << 30 && tree.FactorEntries < 1 << 30;
        double entries = ((goesBack ? 2 : 1) * (messages.Sum() + tree.FactorEntries)) + shifts;
        return fitsArrays ? (sizeof(double) * entries) + (500.0 * messages.Length) : double.PositiveInfinity;
    }

    public void Forward()
    {
        waves.Forward((bucket, context) =>
        {
            if (bucket.Length > 1)
            {
                Reweight(bucket);
                Match(bucket, context);
            }

            Array.ForEach(bucket, clique => clique.Send(context));
        });
        IEnumerable<Clique> roots = Buckets.SelectMany(bucket => bucket).Where(clique => clique.Scope.Length == 1);
        LogUpper = roots.Aggregate(Graph.LogConstant, (sum, root) => sum + root.Message.Values[0]);
    }

    public void Backward() => waves.Backward((bucket, context) =>
    {
        foreach (Clique clique in bucket)
        {
            clique.Message.Marginal ??= [1];
            clique.Distribute(context);
        }
    });

    /// <summary>The beliefs of the last backward pass, which are the true marginals if nothing is split.</summary>
    public (Ragged<double> Variables, Ragged<double> Factors) Marginals()
    {
        (Ragged<double> variables, Ragged<double> entries) = (Graph.Unary.Like<double>(), Graph.LogWeights.Like<double>());
        for (int place = 0; place < unaries.Length; place++)
        {
            unaries[place].Marginal.CopyTo(variables[Tree.Order[place]]);
        }

        for (int factor = 0; factor < factors.Length; factor++)
        {
            foreach ((int entry, int index) in IndicesOf(factor, factors[factor]).Index())
            {
                entries[factor][entry] = factors[factor].Marginal?[index] ?? 0;
            }
        }

        return (variables, entries);
    }

    public DenseLogs TableOf(int factor) => factors[factor];

    /// <summary>Where each of a factor's entries is in its dense table.</summary>
    public int[] IndicesOf(int factor, DenseLogs table)
    {
        int[] strides = table.Strides(Tree.Sizes);
        ReadOnlySpan<int> scope = Graph.Scopes[factor];
        ReadOnlySpan<int> states = Graph.States[factor];
        var indices = new int[Graph.LogWeights[factor].Length];
        for (int position = 0; position < scope.Length; position++)
        {
            int stride = strides[Array.BinarySearch(table.Scope, Tree.Places[scope[position]])];
            for (int entry = 0; entry < indices.Length; entry++)
            {
                indices[entry] += stride * states[(entry * scope.Length) + position];
            }
        }

        return indices;
    }

    /// <summary>w_r ← w_r exp(−w_r (H_r − Σ w H)), a step down the bound's slope.</summary>
    private static void Reweight(Clique[] bucket)
    {
        double mean = bucket.Sum(clique => clique.Weight * clique.Entropy);
        double[] weights = Array.ConvertAll(bucket, clique =>
            Math.Max(LeastWeight / bucket.Length, clique.Weight * Math.Exp(-clique.Weight * (clique.Entropy - mean))));
        double total = weights.Sum();
        foreach ((Clique clique, double weight) in bucket.Zip(weights))
        {
            clique.Weight = weight / total;
        }
    }

    private DenseLogs Expand(int factor)
    {
        int[] scope = Tree.ScopeOf(Graph, factor);
        var table = new DenseLogs(scope, new double[(int)Tree.SizeOf(scope)]);
        Array.Fill(table.Values, double.NegativeInfinity);
        foreach ((int entry, int index) in IndicesOf(factor, table).Index())
        {
            table.Values[index] = Graph.LogWeights[factor][entry];
        }

        return table;
    }

    /// <summary>A shift is over the variables that all the mini-buckets have, or the first few of those.</summary>
    private void AddShifts(Clique[] bucket)
    {
        int[] shared = [.. bucket[0].Scope.Where(variable => bucket.All(clique => clique.Scope.Contains(variable)))];
        while (shared.Length > 1 && Tree.SizeOf(shared) > MostShiftEntries)
        {
            shared = shared[..^1];
        }

        foreach (Clique clique in bucket.Length > 1 ? bucket : [])
        {
            clique.Shift = new DenseLogs(shared, new double[(int)Tree.SizeOf(shared)]);
        }
    }

    /// <summary>δ_r ← δ_r + w_r (Σ_k w_k log b_k − log b_r), which moves each belief to their weighted geometric mean.</summary>
    private static void Match(Clique[] bucket, SolverContext context)
    {
        double[][] logs = Array.ConvertAll(bucket, clique =>
            Array.ConvertAll(clique.ShiftBelief(context), belief => Math.Log(Math.Max(LeastBelief, belief))));
        double step = bucket[0].Message.Marginal is null ? 1 : ShiftStep;
        double[][] shifts = Array.ConvertAll(bucket, clique => clique.Shift?.Values ?? []);
        for (int entry = 0; entry < logs[0].Length; entry++)
        {
            double mean = 0;
            for (int part = 0; part < bucket.Length; part++)
            {
                mean += bucket[part].Weight * logs[part][entry];
            }

            for (int part = 0; part < bucket.Length; part++)
            {
                shifts[part][entry] += step * bucket[part].Weight * (mean - logs[part][entry]);
            }
        }
    }
}
