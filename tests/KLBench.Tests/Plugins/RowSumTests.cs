namespace KLBench.Tests;

/// <summary>Rows of a chain file that sum to nearly 1.</summary>
public sealed class RowSumTests : Lab
{
    [Theory]
    [InlineData("drift.toml")]
    [InlineData("drift32.toml")]
    public void A_certain_exit_with_no_costs_costs_nothing(string name)
    {
        var solution = Product.Host.GetSolver("exact").SolveOpenChain(OpenFiles.Read(name));
        Assert.True(solution.IsExact, solution.Message);
        Assert.Equal(0, solution.LogZ.Value, 1e-9);
    }

    /// <summary>Every state has the same row, so each move keeps the same share.</summary>
    [Theory]
    [InlineData("0.333333 0.333333 0.333333", 1)]
    [InlineData("0.5 0.25 0.24999", 1)]
    [InlineData("0.5 0.25 0.25001", 1)]
    [InlineData("0.3333 0.3333 0.3333", 1)]
    [InlineData("0.1667 0.1667 0.6667", 1)]
    [InlineData("0.1230 0.2340 0.6429", 1)]
    [InlineData("3.333e-1 3.333e-1 3.333e-1", 1)]
    [InlineData("33.33% 33.33% 33.33%", 1)]
    [InlineData("0.333 0.333 0.333", 0.999)]
    [InlineData("0.5 0.25 0.2499", 0.9999)]
    [InlineData("1/2 0.0000 0.4999", 0.9999)]
    [InlineData("0.3333 0.3333 0.3331", 0.9997)]
    [InlineData("0.33330 0.33330 0.33330", 0.9999)]
    public void A_row_is_rescaled_only_if_rounding_explains_its_sum(string row, double kept)
    {
        foreach (var moves in Writings(row.Split(' ')))
        {
            var file = Scratch.Write("chain.toml", $"start = 'a'\n{moves}");
            Instance Create(string horizon) => Product.Host.CreateInstance("chain", 0, $"file={file}", $"horizon={horizon}");
            double Open(string horizon) =>
                Product.Host.GetSolver("exact").SolveOpenChain(Create(horizon).CreateOpenChain()).LogZ.Value;
            Assert.Equal(kept < 1, Create("5").Warnings.Any());
            Assert.Equal(5 * Math.Log(kept), Create("5").CreateChain().Solve().LogZ.Value, 1e-12);
            Assert.Equal(5 * Math.Log(kept), Create("5").CreateFactorGraph().Solve("jt").LogZ.Value, 1e-12);
            if (!moves.Contains("..", StringComparison.Ordinal))
            {
                Assert.Equal(Math.Log(kept), Open("average"), 1e-12);
                Assert.Equal(100 * Math.Log(kept), Open("discounted"), 1e-10);
            }
        }
    }

    [Theory]
    [InlineData("0.334 0.334 0.333")]
    [InlineData("0.5 0.25 0.2501")]
    public void Any_other_excess_is_refused(string row) => Assert.All(Writings(row.Split(' ')), moves =>
    {
        var file = Scratch.Write("chain.toml", $"start = 'a'\nhorizon = 5\n{moves}");
        var error = Assert.Throws<InputException>(() => Product.Host.CreateInstance("chain", 0, $"file={file}"));
        Assert.Contains("more than 1", error.Message, StringComparison.Ordinal);
    });

    [Fact]
    public void A_sum_that_diverges_without_negative_costs_does_not_blame_them()
    {
        var chain = new SmallOpenChain([[1.001, 0.5], [0, 1]], [0, 0], [false, true]).As(OpenHorizon.FirstExit);
        var solution = Product.Host.GetSolver("exact").SolveOpenChain(chain);
        Assert.EndsWith("sum to more than 1.", solution.Message, StringComparison.Ordinal);
    }

    /// <summary>The ways in which a file can give the states a, b and c that row.</summary>
    private string[] Writings(string[] row)
    {
        string[] states = ["a", "b", "c"];
        string[] toml = [.. row.Select(cell => cell.Contains('%') || cell.Contains('/') ? $"'{cell}'" : cell)];
        string Moves(string separator, Func<string, string, int, string> write) =>
            string.Join(separator, states.SelectMany(from => states.Select((to, column) => write(from, to, column))));
        Scratch.Write("list.csv", "from,to,p\n" + Moves("\n", (from, to, column) => $"{from},{to},{row[column]}"));
        Scratch.Write("commas.csv", Moves("\n", (from, to, column) => $"{from};{to};{row[column].Replace('.', ',')}"));
        Scratch.Write("matrix.csv", ",a,b,c\n" + string.Join('\n', states.Select(from => $"{from},{string.Join(',', row)}")));
        return
        [
            $"transitions = [{Moves(", ", (from, to, column) => $"['{from}', '{to}', {toml[column]}]")}]",
            $"transitions = [{Moves(", ", (from, to, column) => $"['{from}', '{to}', {toml[column]}, '0..']")}]",
            "[transitions]\n" + Moves("\n", (from, to, column) => $"{from}.{to} = {toml[column]}"),
            $"states = ['a', 'b', 'c']\nmatrix = [{string.Join(", ", states.Select(_ => $"[{string.Join(", ", toml)}]"))}]",
            "transitions = 'list.csv'",
            "transitions = 'commas.csv'",
            "transitions = 'matrix.csv'",
            "[[component]]\nmatrix = 'matrix.csv'",
        ];
    }
}
