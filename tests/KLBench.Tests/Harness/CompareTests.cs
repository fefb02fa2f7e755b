namespace KLBench.Tests;

public sealed class CompareTests : Lab
{
    [Fact]
    public void Reports_changed_statuses_answers_and_times_with_an_exit_code()
    {
        Tool Compare(string folder, string solver, params string[] more)
        {
            Run($"solvers = ['{solver}']\n[[matrix]]\nproblem = 'ising'\nside = 3", folder).AssertSucceeded();
            return Tool.Run("compare", [Scratch["a"], Scratch[folder], .. more]);
        }

        void AssertChanged(Tool tool, string phrase) =>
            Assert.Equal((1, true), (tool.ExitCode, tool.Out.Contains(phrase, StringComparison.Ordinal)));

        Compare("a", "bp:label=mine").AssertSucceeded();
        Assert.Contains("0 of 1 run changed", Compare("b", "bp:label=mine").AssertSucceeded().Out, StringComparison.Ordinal);
        AssertChanged(Compare("b", "bp:label=mine", "--max-slowdown", "0"), "times as long");
        AssertChanged(Compare("b", "bp:label=mine,max-iterations=1"), "not-converged");
        AssertChanged(Compare("b", "jt:label=mine"), "log Z");
        Compare("b", "jt:label=mine", "--tolerance", "0.5").AssertSucceeded();
        AssertChanged(Compare("b", "jt"), "no run");
        Tool.Run("compare", Scratch["a"], Scratch.Folder).AssertRefused("holds no results");
    }
}
