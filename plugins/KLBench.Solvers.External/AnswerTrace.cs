namespace KLBench.Solvers.External;

/// <summary>Makes a point of the trace from each answer that differs from the one before.</summary>
internal sealed class AnswerTrace(Action<TracePoint>? trace)
{
    private FactorGraphSolution last = new() { Status = SolveStatus.NotConverged };
    private int count;

    public void Add(FactorGraphSolution answer)
    {
        if (trace is null || AreSame(answer, last))
        {
            return;
        }

        last = answer;
        count++;

        // A trace can outlive its run, and does not carry the file's digits. So its bounds allow for their rounding.
        const double CoarsestRounding = 0.05;
        double slack = Math.Min(CoarsestRounding, answer.Diagnostics.GetValueOrDefault(AnswerFolder.BoundDigit));

        // A program's own residual is not known.
        trace(new TracePoint(count, Residual: double.NaN)
        {
            LogZ = answer.LogZ,
            LogZLower = answer.LogZLower - slack,
            LogZUpper = answer.LogZUpper + slack,
        });
    }

    private static bool AreSame(FactorGraphSolution left, FactorGraphSolution right) =>
        (left.LogZ, left.LogZLower, left.LogZUpper) == (right.LogZ, right.LogZLower, right.LogZUpper)
        && (ReferenceEquals(left.Marginals, right.Marginals) || Entries(left).SequenceEqual(Entries(right)));

    private static IEnumerable<double> Entries(FactorGraphSolution answer) => (answer.Marginals ?? []).SelectMany(row => row);
}
