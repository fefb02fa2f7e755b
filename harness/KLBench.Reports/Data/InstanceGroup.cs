using KLBench.Harness;
using KLBench.Numerics;

namespace KLBench.Reports;

/// <summary>
/// Instances of one problem that the same solvers were to run under the same conditions. Solvers are compared only within
/// such a group, so none gains by having been spared the hard instances.
/// </summary>
/// <param name="Title">The problem, with the settings that tell the group from others of that problem.</param>
/// <param name="Solvers">The runs of each solver that has any.</param>
/// <param name="Missing">The runs that have no record yet.</param>
internal sealed record InstanceGroup(string Title, SolverRuns[] Solvers, int Missing)
{
    public IEnumerable<RunRecord> Records => Solvers.SelectMany(solver => solver.Runs);

    public int InstanceCount => Records.DistinctBy(record => record.Run.Instance).Count();

    /// <summary>The instances on which there is a log Z to score against.</summary>
    public int ScoredCount =>
        Records.Where(record => record.Errors.TrueLogZ is not null).DistinctBy(record => record.Run.Instance).Count();

    public static InstanceGroup[] Of(IEnumerable<RunIdentity> planned, IEnumerable<RunRecord> records)
    {
        static string Entrants(IEnumerable<RunIdentity> runs) =>
            string.Join('\0', runs.Select(run => $"{run.Solver} {string.Join(' ', Conditions(run))}").Distinct().Order());

        ILookup<string, RunRecord> byInstance = records.ToLookup(record => record.Run.Instance);
        RunIdentity[][] groups = [.. planned.GroupBy(run => run.Instance)
            .GroupBy(runs => (runs.First().Problem, Entrants(runs)))
            .Select(instances => instances.SelectMany(runs => runs).ToArray())];
        InstanceGroup Gather(RunIdentity[] runs)
        {
            RunRecord[] present = [.. runs.Select(run => run.Instance).Distinct().SelectMany(instance => byInstance[instance])];
            RunIdentity[][] kin = Array.FindAll(groups, group => group[0].Problem == runs[0].Problem);
            return new InstanceGroup(TitleOf(runs, kin), BySolver(present), runs.Length - present.Length);
        }

        // Groups with the same settings, such as those that differ in their seeds, are numbered.
        InstanceGroup[] found = [.. groups.Select(Gather).Where(group => group.Solvers.Length > 0)];
        InstanceGroup Numbered(InstanceGroup group)
        {
            InstanceGroup[] namesakes = Array.FindAll(found, other => other.Title == group.Title);
            string number = Figures.Count(1 + Array.IndexOf(namesakes, group));
            return namesakes.Length > 1 ? group with { Title = $"{group.Title} group={number}" } : group;
        }

        return Array.ConvertAll(found, Numbered);
    }

    /// <summary>A solver that ran under several conditions has an entry for each, which names those that differ.</summary>
    public static SolverRuns[] BySolver(IEnumerable<RunRecord> records)
    {
        RunRecord[][] entrants = [.. records.GroupBy(record => (record.Run.Solver, record.Run.Limits, record.Run.Steering))
            .Select(runs => runs.ToArray())];
        string NameOf(RunIdentity run) => string.Join(' ', Conditions(run)
            .Where(condition => entrants.Any(other => !Conditions(other[0].Run).Contains(condition)))
            .Prepend(run.Solver));
        return [.. entrants.Select(runs => new SolverRuns(NameOf(runs[0].Run), runs))];
    }

    private static string[] Conditions(RunIdentity run) =>
    [
        $"threads={Figures.Count(run.Limits.Threads)}",
        $"time-limit={(run.Limits.Seconds is { } seconds ? Figures.Duration(seconds) : "none")}",
        $"memory-limit={(run.Limits.MemoryBytes is { } bytes ? ByteSize.Format(bytes) : "default")}",
        $"plan={(run.Steering.Plan ? Names.Of(run.Steering.Decoding) : "false")}",
        $"rollouts={Figures.Count(run.Steering.Rollouts)}",
        $"steps={(run.Steering.Steps is { } steps ? Figures.Count(steps) : "default")}",
    ];

    private static string TitleOf(RunIdentity[] runs, RunIdentity[][] kin)
    {
        static string Values(RunIdentity[] group, string name) =>
            string.Join('|', group.Select(run => run.Cell.GetValueOrDefault(name)).OfType<string>().Distinct());

        string[] settings = [.. runs.SelectMany(run => run.Cell.Keys).Distinct()
            .Where(name => kin.Any(other => Values(other, name) != Values(runs, name)))
            .Select(name => $"{name}={Values(runs, name)}")];
        return string.Join(' ', settings.Prepend(runs[0].Problem == InstanceSpec.FileProblem ? "model files" : runs[0].Problem));
    }
}

/// <summary>One row of a summary.</summary>
internal sealed record SolverRuns(string Name, RunRecord[] Runs);
