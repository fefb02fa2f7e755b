using KLBench.Formats;

namespace KLBench.Tests;

public sealed class AnswerBoundTests : Lab
{
    private static readonly FactorGraph Coin = new([2], []);

    [Theory]
    [InlineData("PR 2.50\nPR-LOWER 1.5\nPR-UPPER 3.125\n", 2.5, 1.5, 3.125, 0.1)]
    [InlineData("pr-upper 3.25\npr-lower 1.25", null, 1.25, 3.25, 0.01)]
    [InlineData("PR 2.5 PR-UPPER 4.5 -BEGIN- 2.75", 2.75, null, 4.5, 0.1)]
    [InlineData("PR 2.5 PR-LOWER 0.5 -BEGIN- PR-LOWER 1.5", 2.5, 1.5, null, 0.1)]
    [InlineData("PR 2.5 PR-LOWER -inf PR-UPPER inf", 2.5, null, null, 0.1)]
    [InlineData("PR 2.5\nSTATUS lower 9 upper 1", 2.5, null, null, 0.1)]
    [InlineData("PR-LOWER 2.5000000001 PR-UPPER 2.5000000000", null, 2.5, 2.5000000001, 1e-10)]
    public void Bounds_are_read_in_the_files_base(string text, double? log, double? lower, double? upper, double digit)
    {
        var read = Read(text, logBase: 10);
        var nats = Math.Log(10);

        Assert.Equal((nats * log, nats * lower, nats * upper), (read.LogZ, read.LogZLower, read.LogZUpper));
        Assert.Equal(nats * digit, read.Diagnostics[(lower ?? upper) is null ? "logZLastDigit" : "boundLastDigit"], 1e-15);
    }

    [Theory]
    [InlineData("PR-LOWER 3 PR-UPPER 2", "is above")]
    [InlineData("PR-LOWER inf", "plus infinity")]
    [InlineData("PR 1 PR-UPPER nan", "found 'nan'")]
    [InlineData("PR 1 PR-UPPER", "ends where a bound")]
    [InlineData("PR-LOWER\n1\n-3.5\n", "one number")]
    public void A_malformed_bound_is_refused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Read(text)).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData("PR\n-12.5\nPR-LOWER -14.25\nPR-UPPER -1.05e1\n")]
    [InlineData("PR-UPPER -10.5\r\nPR-LOWER -14.25\r\nPR\r\n1\r\n-12.5\r\n-BEGIN-\r\n1\r\n-12.5\r\n")]
    public void No_cut_of_a_file_gives_a_figure_that_it_does_not_hold(string text)
    {
        for (var length = 0; length < text.Length; length++)
        {
            FactorGraphSolution read = null;
            var error = Record.Exception(() => read = Read(text[..length], mayBeCut: true));

            Assert.True(error is null or InputException);
            Assert.Equal((-12.5, -14.25, -10.5), (read?.LogZ ?? -12.5, read?.LogZLower ?? -14.25, read?.LogZUpper ?? -10.5));
        }

        var whole = Read(text, mayBeCut: true);
        Assert.Equal((-12.5, -14.25, -10.5), (whole.LogZ, whole.LogZLower, whole.LogZUpper));
    }

    [Fact]
    public void One_file_may_hold_every_part()
    {
        var path = Scratch.Write("a.MAR", "PR 2.5\nMAR 1 2 0.25 0.75\nPR-UPPER 3.5\n");
        var read = AnswerFiles.Read(path, Coin, KLBench.Answers.LogZ | KLBench.Answers.Marginals, Math.E, mayBeCut: false);

        Assert.Equal((2.5, 3.5), (read.LogZ, read.LogZUpper));
        Close.Rows([[0.25, 0.75]], read.Marginals);
    }

    private FactorGraphSolution Read(string text, double logBase = Math.E, bool mayBeCut = false) =>
        AnswerFiles.Read(Scratch.Write("a.PR", text), Coin, KLBench.Answers.LogZ, logBase, mayBeCut);
}
