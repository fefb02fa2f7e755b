using KLBench.Formats;

namespace KLBench.Tests;

public sealed class AnswerFileTests : Lab
{
    [Theory]
    [InlineData("PR\n0.5\n-BEGIN-\n2.0\n", 2.0, 0.1)]
    [InlineData("PR\n1\n1.9\n-BEGIN-\n1\n2.00\n", 2.0, 0.01)]
    [InlineData("pr\r\n0.5\r\n-begin-\r\nPR\r\n1.5\r\nPR\r\n2.000\r\n", 2.0, 0.001)]
    [InlineData("PR\n-BEGIN-\n0.5\n-BEGIN-\n-1.25e2\n", -125, 1)]
    [InlineData("0.5\n-BEGIN-\n2.5", 2.5, 0.1)]
    [InlineData("PR\n0.5\n--BEGIN--\n2.0", 2.0, 0.1)]
    [InlineData("PR\n1\n", 1, 1)]
    [InlineData("PR\n0.5\n-BEGIN-\n1\n", 1, 1)]
    [InlineData("PR\n1\n1.9\nMAR\n1 2 0.5 0.5\n-BEGIN-\n1 2 0.25 0.75\n", 1.9, 0.1)]
    [InlineData("version 3 of 4\nPR\n-2.25 (0.105)\nSTATUS\ntrue: 7 checks\n", -2.25, 0.01)]
    [InlineData("PR\n3\n-BEGIN-\n-inf\n", double.NegativeInfinity, 0)]
    public void The_last_log_Z_counts_with_its_last_digit(string text, double value, double digit)
    {
        var read = AnswerFiles.ReadLog(Scratch.Write("a.PR", text));

        Assert.Equal(value, read.Value);
        Assert.Equal(digit, read.LastDigit, 1e-12);
    }

    [Theory]
    [InlineData("MAR\n1 2 0.5 0.5\n-BEGIN-\n1 2 0.25 0.75\n")]
    [InlineData("MAR\n1\n1 2 0.5 0.5\n-BEGIN-\n1\n1 2 0.25 0.75\n")]
    [InlineData("PR 1 MAR 1 2 0.5 0.5 PR 2 MAR 1 2 0.25 0.75 PR 3 -BEGIN- 4")]
    public void The_last_marginals_count(string text)
    {
        var read = AnswerFiles.ReadMarginals(Scratch.Write("a.MAR", text), [2]);

        Close.Rows([[0.25, 0.75]], read.Value);
        Assert.Equal(0.01, read.LastDigit, 1e-12);
    }

    [Theory]
    [InlineData("PR\n2\n0.5\n0.7\n", "found 3 numbers")]
    [InlineData("PR\n0.5\n2.0\n", "-BEGIN-")]
    [InlineData("PR\n0.5 2.0\n", "found 2 numbers")]
    [InlineData("PR\n1 0.5 1 2.0\n", "found 4 numbers")]
    [InlineData("PR\n0.5\n-BEGIN-\n", "ends where log Z should be")]
    [InlineData("PR\n1\n0.5\n-BEGIN-\n1\n", "ends where log Z should be")]
    [InlineData("PR\n0.5\n-BEGIN-\nnan\n", "line 4")]
    [InlineData("PR\n0.5\n-BEGIN-\nfailed\n", "found 'failed'")]
    [InlineData("PR\n0,5\n", "found '0,5'")]
    [InlineData("MAR\n1 2 0.5 0.5\n", "found 'MAR'")]
    public void What_is_not_one_whole_answer_is_refused(string text, string cause) => Assert.Contains(
        cause, Assert.Throws<InputException>(() => AnswerFiles.ReadLog(Scratch.Write("a.PR", text)))
            .Message, StringComparison.Ordinal);

    [Fact]
    public void Two_sets_of_marginals_without_a_mark_between_are_refused() =>
        Assert.Throws<InputException>(
            () => AnswerFiles.ReadMarginals(Scratch.Write("a.MAR", "MAR\n1 2 0.5 0.5\n1 2 0.3 0.7\n"), [2]));

    [Fact]
    public void A_probability_that_was_rounded_to_1_shows_in_its_sum() =>
        Assert.InRange(AnswerFiles.ReadMarginals(Scratch.Write("a.MAR", "MAR 1 2 1 0.0004"), [2]).LastDigit, 5e-4, 1e-3);

    [Fact]
    public void A_stopped_writers_unfinished_solution_is_passed_over()
    {
        Assert.Equal(-123.25, AnswerFiles.ReadLog(Scratch.Write("a.PR", "PR\n-123.25\n-BEGIN-\n-1"), mayBeCut: true).Value);
        Assert.Equal(-1.25, AnswerFiles.ReadLog(Scratch.Write("a.PR", "PR\n1\n-1.25\n-BEGIN-\n1\n-1.25e"), mayBeCut: true).Value);
        Assert.Equal(0.5, AnswerFiles.ReadLog(Scratch.Write("a.PR", "PR\n1\n0.5\n-BEGIN-\n1\n"), mayBeCut: true).Value);
        Close.Rows(
            [[0.25, 0.75]], AnswerFiles.ReadMarginals(
                Scratch.Write("a.MAR", "MAR 1 2 0.25 0.75 -BEGIN- 1 2 0.4"), [2], mayBeCut: true).Value);
    }
}
