namespace KLBench.Harness;

/// <summary>
/// Brings the errors in records up to date. An instance's truth comes from one exact run or its published answer,
/// and a record is scored again only when that changes, so the order of the runs does not matter.
/// </summary>
internal sealed class Scorer(RecordStore store, Experiment experiment, Action<string> warn)
{
    public void Update(RunRecord?[] records)
    {
        IEnumerable<int> present = Enumerable.Range(0, records.Length).Where(index => records[index] is not null);
        foreach (IGrouping<(string Name, string), int> instance in present.GroupBy(index =>
            InstanceOf(experiment.Runs[index].Identity)))
        {
            // Built to be exact rather than said to be, and then the least key, so that reordering the file changes nothing.
            RunRecord? exact = instance.Select(index => records[index]).OfType<RunRecord>()
                .Where(record => record.Result.ExactLogZ is not null)
                .OrderBy(record => !experiment.ExactSolvers.Contains(record.Run.SolverName))
                .ThenBy(record => record.Key, StringComparer.Ordinal)
                .FirstOrDefault();
            (Truth Truth, string Hash)? published = experiment.Published.TryGetValue(instance.Key.Name, out var answer)
                ? answer
                : null;
            string? against = exact is null && published is null ? null : $"{exact?.Key}+{published?.Hash}".Trim('+');
            var truth = new Lazy<Truth?>(() => Truth.Choose(exact is null ? null : TruthOf(exact), published?.Truth));
            foreach (int index in instance)
            {
                if (records[index] is { } record && record.ScoredAgainst != against)
                {
                    records[index] = Score(record, truth.Value, against);
                }
            }
        }
    }

    private static (string, string) InstanceOf(RunIdentity run) => (run.Instance, run.ModelHash);

    private Truth TruthOf(RunRecord exact) => new(exact.Run.Solver, exact.Result.ExactLogZ, MarginalsOf(exact)?.Rows);

    private MarginalsFile? MarginalsOf(RunRecord record)
    {
        MarginalsFile? marginals = store.FindMarginals(record.Key);
        if (marginals is null && store.HasMarginals(record.Key))
        {
            warn($"the stored marginals of {record.Run.Solver} on {record.Run.Instance} are damaged, so their errors are left empty.");
        }

        return marginals;
    }

    private RunRecord Score(RunRecord record, Truth? truth, string? against)
    {
        MarginalsFile? marginals = MarginalsOf(record);
        var errors = Errors.Measure(record.Result.LogZ, marginals?.Rows, marginals?.Observed ?? [], truth);
        if (store.FindTraced(record.Key) is { } stored)
        {
            store.Replace(stored with { Errors = errors, ScoredAgainst = against });
        }

        return record with { Errors = errors, ScoredAgainst = against };
    }
}
