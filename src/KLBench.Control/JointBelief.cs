namespace KLBench.Control;

/// <summary>A solver's belief about the joint state of a few variables, indexed with the last changing fastest.</summary>
internal static class JointBelief
{
    /// <summary>
    /// The normalised geometric mean of the beliefs of the factors that hold all the variables. An exact solver's
    /// factors agree; an approximate solver's need not, and this mean favours none and keeps the zeros of each.
    /// Without such beliefs it is the product of the variables' own.
    /// </summary>
    public static double[]? Of(FactorGraph graph, FactorGraphSolution solution, int[] variables)
    {
        if (solution.Marginals is not { } marginals)
        {
            return null;
        }

        double[] product = [1];
        foreach (int variable in variables)
        {
            product = [.. product.SelectMany(earlier => marginals[variable].Select(probability => earlier * probability))];
        }

        if (variables.Length == 1 || solution.FactorMarginals is not { } factorMarginals)
        {
            return product;
        }

        double[][] opinions =
            [.. FactorsHolding(graph, variables)
                .Select(factor => SumDown(graph.Factors[factor], factorMarginals[factor], variables))];
        return opinions.Length > 0 ? GeometricMean(opinions) ?? product : product;
    }

    public static int[] FactorsHolding(FactorGraph graph, int[] variables) =>
        [.. Enumerable.Range(0, graph.Factors.Count)
            .Where(factor => variables.All(variable => graph.Factors[factor].Scope.Contains(variable)))];

    /// <summary>
    /// Sums a factor's belief down to some of its variables, over the entries in which others have given states.
    /// </summary>
    public static double[] SumDown(Factor factor, double[] belief, int[] variables, params (int Variable, int State)[] given)
    {
        int[] positions = [.. variables.Select(variable => factor.Scope.IndexOf(variable))];
        var joint = new double[positions.Aggregate(1, (count, position) => count * factor.Table.Sizes[position])];
        var states = new int[factor.Scope.Length];
        for (int entry = 0; entry < belief.Length; entry++)
        {
            factor.Table.GetStates(entry, states);
            if (Array.TrueForAll(given, clamp => states[factor.Scope.IndexOf(clamp.Variable)] == clamp.State))
            {
                joint[positions.Aggregate(
                    0, (index, position) => (index * factor.Table.Sizes[position]) + states[position])] += belief[entry];
            }
        }

        return joint;
    }

    private static double[]? GeometricMean(double[][] opinions)
    {
        var mean = new double[opinions[0].Length];
        for (int state = 0; state < mean.Length; state++)
        {
            mean[state] = Math.Exp(opinions.Average(opinion => Math.Log(opinion[state])));
        }

        double sum = mean.Sum();
        return sum > 0 ? [.. mean.Select(weight => weight / sum)] : null;
    }
}
