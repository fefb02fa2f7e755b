using System.Globalization;
using KLBench.Harness;
using KLBench.Numerics;

namespace KLBench.Reports;

/// <summary>Where the records came from: the machines, the builds and settings, and what was warned of.</summary>
internal static class Provenance
{
    private const int HashLength = 12;

    public static Table[] Of(IReadOnlyList<RunRecord> records, Labels? labels = null)
    {
        string Label(string solver) => (labels ?? Labels.Default).OfValue(Field.Solver, solver);
        static string Day(DateTimeOffset time) => time.UtcDateTime.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
        static string Short(string hash) => hash[..Math.Min(HashLength, hash.Length)];

        IEnumerable<string[]> machines =
            from runs in records.GroupBy(record => record.Machine with { MemoryBytes = 0 })
            let machine = runs.First().Machine
            select new[]
            {
                machine.Name, machine.Processor, Figures.Count(machine.Cores), ByteSize.Format(machine.MemoryBytes),
                machine.System, machine.Runtime,
                machine.Version, Figures.Count(runs.Count()), Day(runs.Min(run => run.Finished)),
                Day(runs.Max(run => run.Finished)),
            };
        IEnumerable<string[]> solvers = records.Select(record => record.Run)
            .DistinctBy(run => (run.Solver, run.SolverHash))
            .Select(run =>
            new[] { Label(run.Solver), run.SolverName, string.Join(
                ", ", run.SolverSettings.Select(pair => $"{pair.Key}={pair.Value}")), Short(run.SolverHash) });
        IEnumerable<string[]> models = records.Select(record => record.Run).DistinctBy(run => run.ModelHash).Select(run =>
            new[] { run.Problem == InstanceSpec.FileProblem ? run.Instance : run.Problem, Short(run.ModelHash) });
        IEnumerable<string[]> limits = Field.Group(Field.Conditions, records).Select(runs =>
            Field.Conditions.Select(field => field.Read(runs[0])).Append(Figures.Count(runs.Length)).ToArray());
        string[][] warnings =
        [
            .. from record in records
               from warning in record.Result.Warnings.Distinct()
               group record by warning into runs
               select new[] { runs.First().Run.Instance, Figures.Count(runs.Count()), runs.Key },
        ];
        Table[] tables =
        [
            Table.OfText("warnings", "Warnings.", ["first on", "runs", "warning"], warnings),
            Table.OfText(
                "machines",
                "Machines.",
                ["name", "processor", "cores", "memory", "system", "runtime", "KLBench", "runs", "from", "to"],
                machines),
            Table.OfText("limits", "Limits.", [.. Field.Conditions.Select(field => field.Name), "runs"], limits),
            Table.OfText("solvers", "Solvers.", ["label", "solver", "settings", "build"], solvers),
            Table.OfText("models", "Problems and models.", ["name", "hash"], models),
        ];
        return Array.FindAll(tables, table => table.Rows.Length > 0);
    }
}
