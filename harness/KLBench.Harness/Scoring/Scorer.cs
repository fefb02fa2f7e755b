using KLBench.Hosting;

namespace KLBench.Harness;

/// <summary>
/// Brings the errors in records up to date. An instance's truth comes from its exact runs, its bounds and its published answer,
/// and a record is scored again only when those change, so the order of the runs does not matter.
/// </summary>
internal sealed class Scorer(RecordStore store, Experiment experiment)
{
    public void Update(RunRecord?[] records)
    {
        IEnumerable<(int Index, RunRecord Record)> present =
            records.SelectMany((record, index) => record is null ? [] : new[] { (index, record) });
        foreach (var instance in present.GroupBy(entry => InstanceOf(experiment.Runs[entry.Index].Identity)))
        {
            RunRecord[] runs = [.. instance.Select(entry => entry.Record)];
            RunRecord[] certain = Array.FindAll(runs, record => Claim.IsMadeBy(record.Result));
            RunRecord[] chosen = Array.FindAll(runs, record => experiment.References.Contains((record.Key, record.Run.Solver)));
            (Claim? published, string? publishedHash) = experiment.Published.GetValueOrDefault(instance.Key.Name);
            string? against = Fingerprint(certain, chosen, publishedHash);
            var truth = new Lazy<Truth>(() => Truth.From([.. certain.Select(ClaimOf), .. chosen.Select(EstimateOf), published]));
            foreach ((int index, RunRecord record) in instance.Where(entry => entry.Record.ScoredAgainst != against))
            {
                records[index] = Score(record, truth.Value, against);
            }
        }
    }

    private static (string Name, string Hash) InstanceOf(RunIdentity run) => (run.Instance, run.ModelHash);

    /// <summary>
    /// Errors name their references, so the labels count too. So does the time, since a run can be done again, and the version,
    /// since it may read and score an answer by other rules.
    /// </summary>
    private static string? Fingerprint(RunRecord[] certain, RunRecord[] chosen, string? publishedHash)
    {
        static string List(RunRecord[] records) => string.Join('\n', records
            .Select(record => $"{record.Key} {record.Finished:O} {record.Run.Solver}")
            .Order(StringComparer.Ordinal));
        return certain.Length + chosen.Length == 0 && publishedHash is null
            ? null
            : ContentHash.OfText($"{List(certain)}|{List(chosen)}|{publishedHash}|{Machine.Current.Version}");
    }

    private Claim? EstimateOf(RunRecord record) => Claim.Chosen(record.Run.Solver, WithMarginals(record));

    private Claim? ClaimOf(RunRecord record)
    {
        string name = record.Run.SolverName;
        return Claim.Of(record.Run.Solver, WithMarginals(record)) is { } claim
            ? claim with { SolverName = name, IsByExactMethod = experiment.ExactSolvers.Contains(name) }
            : null;
    }

    private RunResult WithMarginals(RunRecord record)
    {
        MarginalsFile? marginals = store.FindMarginals(record.Key);
        return record.Result with { Marginals = marginals?.Rows, Observed = marginals?.Observed ?? [] };
    }

    private RunRecord Score(RunRecord record, Truth truth, string? against)
    {
        var errors = Errors.Measure(WithMarginals(record), truth);
        if (store.FindTraced(record.Key) is { } stored)
        {
            store.Replace(stored with { Errors = errors, ScoredAgainst = against });
        }

        return record with { Errors = errors, ScoredAgainst = against };
    }
}
