using KLBench.Harness;

namespace KLBench.Tests;

/// <summary>Made-up runs that are hard to set: every outcome, figures of all sizes, and the worst of names.</summary>
internal static class ExtremeRuns
{
    public static readonly string[] Names =
    [
        "bp",
        "bp:damping=0.5,max-iterations=2000,schedule=sequential,tolerance=1e-12",
        "models/uai-2014/PR/a_very_long_folder_name/Promedus_11.and.its.evidence.uai",
        new('W', 150),
        $"{new string('o', 400)}1{new string('o', 400)}",
        $"{new string('o', 400)}2{new string('o', 400)}",
        string.Concat(Enumerable.Repeat("中😀", 30)),
        "[x]*\\{#$&~^\"`--!`?` \\end{tabular} % ÁÅ λ\n\n\t}]",
    ];

    public static string[] Measures => [.. Catalogue.Measures.Select(measure => measure.Name), "absLogZError@1s"];

    /// <summary>Each cell has so many parameters, named p0, p1 and so on, besides its size.</summary>
    public static RunRecord[] Of(string[] solvers, string[] sizes, int seeds, int parameters = 0)
    {
        var random = new Random(14);
        var statuses = Enum.GetValues<SolveStatus>();
        double Any(int least, int most) => Math.Pow(10, least + ((most - least) * random.NextDouble()));
        RunRecord Make(string solver, int cell, int seed)
        {
            var status = random.Next(3) == 0 ? statuses[random.Next(statuses.Length)] : SolveStatus.Converged;
            var run = MadeUp.Run(solver, seed, Any(-4, 4), status, sizes[cell]);
            var others = Enumerable.Range(0, parameters).Select(index =>
                KeyValuePair.Create(FormattableString.Invariant($"p{index}"), Names[(cell + index) % Names.Length]));
            return run with
            {
                Run = run.Run with { Cell = run.Run.Cell.Concat(others).ToDictionary(), Steering = new Steering(Plan: true) },
                Result = run.Result with
                {
                    LogZ = -Any(0, 8),
                    LogZStandardError = Any(-20, 0),
                    Iterations = random.Next(1_000_000),
                    PlanCpuSeconds = Any(-3, 3),
                    Plan = new Control.Plan([], Any(0, 7), random.Next(2) == 0, random.Next(5) == 0 ? "Missed." : null),
                },
                Errors = new Errors("truth", -Any(-12, 3), Any(-4, 0), Any(-16, 0)) { TrueLogZ = 0 },
            };
        }

        return [.. from cell in Enumerable.Range(0, sizes.Length)
                   from solver in solvers
                   from seed in Enumerable.Range(0, seeds)
                   select Make(solver, cell, seed)];
    }

    public static string[] Numbered(int count) => [.. Enumerable.Range(1000, count).Select(size => Figures.Long(size))];
}
