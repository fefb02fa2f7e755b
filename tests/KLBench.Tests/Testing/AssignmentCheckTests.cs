using KLBench.Testing;

namespace KLBench.Tests;

public class AssignmentCheckTests
{
    private const Answers Declared = Answers.LogZ | Answers.MostProbable | Answers.Samples;

    [Theory]
    [InlineData("missing", "without MostProbable")]
    [InlineData("short", "one of its states")]
    [InlineData("out of range", "one of its states")]
    [InlineData("no evidence", "contradicts the evidence")]
    [InlineData("a sample", "the largest is")]
    public void A_wrong_most_probable_assignment_fails(string fault, string cause)
    {
        var solver = new SpoiltSolver((graph, context, right) => right with
        {
            MostProbable = fault switch
            {
                "missing" => null,
                "short" => right.MostProbable?[1..],
                "out of range" => [.. graph.Sizes],
                "no evidence" => WithoutEvidence(graph, right.MostProbable),
                _ => graph.Solve("jt:samples=1", context).Samples[0],
            },
        })
        { Answers = Declared };
        AssertFails(solver, "most probable", cause);
    }

    [Theory]
    [InlineData("missing", "without Samples")]
    [InlineData("empty", "without Samples")]
    [InlineData("short", "one of its states")]
    [InlineData("no evidence", "contradicts the evidence")]
    [InlineData("weight zero", "has weight zero")]
    [InlineData("too many modes", "its probability is")]
    [InlineData("independent variables", "The joint state")]
    [InlineData("one seed", "its probability is")]
    public void Wrong_samples_fail(string fault, string cause)
    {
        var solver = new SpoiltSolver((graph, _, right) => right.Samples is not { } samples ? right : right with
        {
            Samples = fault switch
            {
                "missing" => null,
                "empty" => [],
                "short" => [.. samples.Select(sample => sample[1..])],
                "no evidence" => [.. samples.Select(sample => WithoutEvidence(graph, sample))],
                "weight zero" => graph.Sizes is [3, 2] ? [.. samples, [1, 0]] : samples,
                "too many modes" =>
                    [.. samples.Skip(8), .. Enumerable.Repeat(graph.Solve("jt:most-probable=true").MostProbable, 8)],
                "independent variables" => Shuffled(samples),
                _ => graph.Solve("jt:samples=100").Samples,
            },
        })
        { Answers = Declared };
        AssertFails(solver, "samples", cause);
    }

    [SkippableTheory]
    [InlineData(1)]
    [InlineData(20_000)]
    public void Right_samples_pass_however_many_a_solve_gives(int count)
    {
        Lab.Slow();
        var solver = new SpoiltSolver((_, _, right) => right) { Answers = Declared, Spec = $"jt:samples={count}" };
        Assert.Equal(CheckOutcome.Passed, Check(solver, "samples").Outcome);
    }

    [Fact]
    public void An_approximate_solver_owes_only_valid_assignments()
    {
        var solver = new SpoiltSolver((graph, _, right) => right with
        {
            MostProbable = graph.Solve("jt:samples=1").Samples[0],
            Samples = [graph.Solve("jt:most-probable=true").MostProbable],
        })
        { Answers = Declared, IsExact = false };
        Assert.Equal(CheckOutcome.Passed, Check(solver, "most probable").Outcome);
        Assert.Equal(CheckOutcome.Passed, Check(solver, "samples").Outcome);
    }

    [Fact]
    public void A_solver_that_declares_neither_is_asked_for_neither() => Assert.DoesNotContain(
        Conformance.Check(new SpoiltSolver((_, _, right) => right) { IsExact = false }),
        result => result.Name is "most probable" or "samples");

    /// <summary>Keeps each variable's frequencies, and loses what ties the variables together.</summary>
    private static int[][] Shuffled(IReadOnlyList<int[]> samples) =>
        [.. samples.Select((sample, draw) =>
            sample.Select((_, variable) => samples[(draw + variable) % samples.Count][variable]).ToArray())];

    private static int[] WithoutEvidence(FactorGraph graph, int[] states) =>
        states?.Select((state, variable) => graph.Evidence.ContainsKey(variable) ? 0 : state).ToArray();

    private static CheckResult Check(ISolver solver, string name) =>
        Conformance.Check(solver).First(result => result.Name == name);

    private static void AssertFails(ISolver solver, string check, string cause)
    {
        var result = Conformance.Check(solver).First(result => result.Outcome == CheckOutcome.Failed);
        Assert.Equal(check, result.Name);
        Assert.Contains(cause, result.Detail, StringComparison.Ordinal);
        Assert.Contains("MARKOV", result.Detail, StringComparison.Ordinal);
    }
}
