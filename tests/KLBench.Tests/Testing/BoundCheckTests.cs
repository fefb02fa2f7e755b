using KLBench.Testing;

namespace KLBench.Tests;

public class BoundCheckTests
{
    [Theory]
    [InlineData("lower", "lower bound in the solution")]
    [InlineData("upper", "upper bound in the solution")]
    [InlineData("trace", "in the trace, at iteration 2")]
    [InlineData("infinite", "must be finite")]
    [InlineData("nan", "must be finite")]
    [InlineData("crossed", "out of order")]
    [InlineData("infeasible", "but Z is zero")]
    [InlineData("extreme", "the truth is 1001.3")]
    [InlineData("large", "the truth is")]
    [InlineData("stopped", "asked to stop")]
    [InlineData("stopped midway", "asked to stop")]
    [InlineData("thrown", "asked to stop")]
    [InlineData("hurried", "the truth is")]
    public void A_wrong_bound_fails_this_check_alone(string fault, string cause)
    {
        var failure = Assert.Single(Conformance.Check(new Bounder(fault)), result => result.Outcome == CheckOutcome.Failed);

        Assert.Equal("bounds", failure.Name);
        Assert.Contains(cause, failure.Detail, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("none")]
    [InlineData("rounded in a file")]
    [InlineData("rounded more than its estimate")]
    public void Right_bounds_pass(string fault) => Assert.Equal(
        CheckOutcome.Passed, Conformance.Check(new Bounder(fault)).Single(result => result.Name == "bounds").Outcome);

    [Theory]
    [InlineData("none", "^$")]
    [InlineData("stray", "lower bound in the solution .* but log Z is")]
    public void An_estimate_outside_its_bounds_passes_with_a_note(string fault, string note)
    {
        var check = Conformance.Check(new Bounder(fault)).Single(result => result.Name == "bounds");

        Assert.Equal(CheckOutcome.Passed, check.Outcome);
        Assert.Matches(note, check.Detail);
    }

    [Fact]
    public void A_solver_without_bounds_gets_no_line() =>
        Assert.DoesNotContain(Conformance.Check(new Bounder("silent")), result => result.Name == "bounds");

    [Fact]
    public void A_chain_solvers_bounds_are_checked_too() => Assert.Contains(
        "fails 'bounds'. The upper bound",
        Assert.Throws<ConformanceException>(() => Conformance.Verify(new ChainBounder())).Message,
        StringComparison.Ordinal);

    /// <summary>Claims no exactness, and states the junction tree's log Z as both bounds, apart from one fault.</summary>
    private sealed class Bounder(string fault) : IFactorGraphSolver
    {
        public string Name => "bounder";

        public string Summary => "";

        public Answers Answers => Answers.LogZ;

        public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context)
        {
            if (graph.Sizes.Count > 2000)
            {
                return new() { Status = SolveStatus.Unsupported };
            }

            var exact = graph.Solve("jt", new SolverContext { Wanted = Answers.LogZ });
            var plain = new FactorGraphSolution { Status = exact.Status, LogZ = exact.LogZ };
            if (exact.LogZ is not { } truth)
            {
                return fault == "silent" ? plain : plain with { LogZUpper = 0, LogZLower = fault == "infeasible" ? -1e9 : null };
            }

            var wasStopped = context.Cancellation.IsCancellationRequested;
            if (fault is "trace" or "stopped midway" || (fault == "thrown" && wasStopped))
            {
                context.Trace(new TracePoint(1, 0) { LogZLower = truth - 1 });
                context.Trace(new TracePoint(2, 0) { LogZLower = fault == "stopped midway" ? truth : truth + 1e-6 });
                context.Trace(new TracePoint(3, 0) { LogZLower = truth - 1 });
            }

            var right = plain with { LogZLower = truth, LogZUpper = truth };
            var wrong = plain with { LogZLower = truth + 0.01 };
            return fault switch
            {
                "silent" => plain,
                "stray" => right with { LogZ = truth - 0.01 },
                "lower" => plain with { LogZLower = truth + 1e-6 },
                "upper" => plain with { LogZUpper = truth - 1e-6 },
                "infinite" => right with { LogZUpper = double.PositiveInfinity },
                "nan" => right with { LogZLower = double.NaN },
                "crossed" => right with { LogZLower = truth + 1, LogZUpper = truth - 1 },
                "extreme" => plain with { LogZUpper = Math.Min(truth, 709) },
                "large" when graph.Sizes.Count > 100 => wrong,
                "stopped" => wasStopped ? wrong : plain,
                "stopped midway" when !wasStopped && context.Cancellation.IsCancellationRequested => wrong,
                "thrown" when wasStopped => throw new OperationCanceledException(),
                "hurried" => context.TimeLeft() == TimeSpan.Zero ? wrong : plain,
                "rounded in a file" => plain with
                {
                    LogZLower = Math.Round(truth, 2),
                    Diagnostics = new Dictionary<string, double> { ["logZLastDigit"] = 0.01 },
                },
                "rounded more than its estimate" => plain with
                {
                    LogZLower = Math.Round(truth, 2),
                    Diagnostics = new Dictionary<string, double> { ["logZLastDigit"] = 1e-9, ["boundLastDigit"] = 0.01 },
                },
                _ => right,
            };
        }
    }

    private sealed class ChainBounder : IChainSolver
    {
        public string Name => "bounder";

        public string Summary => "";

        public Answers Answers => Answers.LogZ;

        public ChainSolution Solve(Chain chain, Arguments settings, SolverContext context)
        {
            var exact = chain.Solve("exact", context);
            return exact with { IsExact = false, LogZUpper = exact.LogZ - 0.01 };
        }
    }
}
