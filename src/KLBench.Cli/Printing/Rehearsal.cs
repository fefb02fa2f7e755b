using KLBench.Control;
using KLBench.Harness;

namespace KLBench.Cli;

/// <summary>Prints a made-up result to nowhere, so that the code for the real one is compiled while the worker starts.</summary>
internal static class Rehearsal
{
    public static void Start(bool asJson) => new Thread(() => Print(asJson)) { IsBackground = true }.Start();

    private static void Print(bool asJson)
    {
        var run = new RunSpec(new InstanceSpec("problem", [], 0), "solver", new Limits());
        var result = new RunResult
        {
            Status = SolveStatus.Converged,
            LogZ = 0.5,
            Usage = new Usage(0.5, 0.5, 1, 1),
            Parameters = new Dictionary<string, string> { ["name"] = "value" },
            Diagnostics = new Dictionary<string, double> { ["whole"] = 1, ["part"] = 0.5 },
            Readouts = [new Figure("figure", [[0.5, 0.5]], IsMatrix: true) { RowNames = ["row"], ColumnNames = [["a", "b"]] }],
            Plan = new Plan([[0]], Cost: 0.5, Converged: true, Failure: null),
            PlanText = "plan",
        };
        var errors = Errors.Measure(result, Truth.From([], Claim.Of(run.Solver, result)));
        var scored = new SingleRun(run) { Result = result, Errors = errors };
        var nowhere = new Terminal(TextWriter.Null, TextWriter.Null);
        if (asJson)
        {
            JsonPrinter.Print(nowhere, ResultJson.Create(scored));
        }
        else
        {
            new ResultPrinter(nowhere, scored).Print(advice: null);
        }
    }
}
