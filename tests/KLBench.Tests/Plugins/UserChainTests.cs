using System.Globalization;
using System.Text;
using KLBench.Testing;
using static System.FormattableString;

namespace KLBench.Tests;

public sealed class UserChainTests : Lab
{
    private const string Plain = """
        horizon = 2
        start = "a"
        states = ["a", "b"]
        transitions = [
          ["a", "a", 0.5],
          ["a", "b", 0.5],
          ["b", "b", 1],
        ]
        costs = { b = 1 }
        """;

    private static readonly double PlainLogZ = Math.Log(0.25 + (0.25 / Math.E) + (0.5 / Math.E / Math.E));

    [Seeded(MaxTest = 150)]
    public void Exact_jt_and_enumeration_agree_and_the_policy_attains_the_optimum(SmallGraph source)
    {
        var (text, truth) = RandomChain(new Random(source.Seed));
        var instance = Product.Host.CreateInstance("chain", 0, $"file={Scratch.Write("random.toml", text)}");
        var chain = instance.CreateChain();
        var solution = chain.Solve();
        Close.LogZ(truth.LogZ, solution);
        Close.LogZ(truth.LogZ, instance.Solve("jt").Solution);
        Assert.All(new Control.Pilot(chain, 0, default).Rollouts(new Control.PolicyController(solution), 5), cost =>
            Assert.Equal(-truth.LogZ, cost ?? double.PositiveInfinity, 1e-9));
    }

    [SkippableTheory]
    [InlineData("maze.toml")]
    [InlineData("robots.toml")]
    public void The_examples_conform_and_every_discrete_solver_plans_them(string name)
    {
        Slow();
        var path = Path.Combine(Checkout, "harness", "experiments", "own-problems", name);
        Conformance.Verify(Product.Host.GetProblem("chain"), $"file={path}");
        Run($"plan = true\nsolvers = ['exact', 'jt', 'bp', 'cvm', 'gibbs']\n[[matrix]]\nproblem = 'chain'\nfile = '{path}'\nT = 6\nlambda = 2").AssertSucceeded();
        Assert.All(Rows(), row => Assert.Equal(("true", name), (row["planValid"], row["file"])));
    }

    [Theory]
    [InlineData("a,a,0.5\na,b,0.5\nb,b,1")]
    [InlineData("\uFEFFFrom;To;Probability\r\n\"a\";a;0,5\r\n;;\r\n\r\na ; b;0,5;\r\nb;b;1,0\r\n;;")]
    [InlineData("My moves\nfrom\tto\tp\ttime\na\ta\t50%\na\tb\t1/2\t\nb\tb\t1")]
    public void A_table_may_come_from_a_spreadsheet(string csv)
    {
        Scratch.Write("q.csv", csv);
        var json = Solve("horizon = 2\nstart = 'a'\ntransitions = 'q.csv'\ncosts = [['b', 1]]", "--json").AssertSucceeded().Json;
        Assert.Equal("chain", (string)json["problem"]);
        Assert.Equal(PlainLogZ, (double)json["logZ"], 1e-12);
    }

    [Theory]
    [InlineData("\"b\", 0.5", "\"b\", 0.6", "line 6", "from 'a' sum to 1.1")]
    [InlineData("\"b\", 0.5", "\"b\", -0.5", "line 6", "from 'a' to 'b' has the negative")]
    [InlineData("\"b\", 0.5", "\"c\", 0.5", "line 6", "Unknown state 'c'")]
    [InlineData("\"b\", 0.5", "\"a\", 0.5", "line 6", "given twice")]
    [InlineData("\"b\", 0.5", "\"b\", \"half\"", "line 6", "not a number")]
    [InlineData("1],", "1], ['b', 'a', 0.7, '1..'], ['b', 'b', 0.7, 3],", "line 7", "from 'b' at time 3 sum to 1.4")]
    [InlineData("{ b", "{ bb", "line 9", "Unknown state 'bb'")]
    [InlineData("horizon = 2", "horizon = 0", "line 1", "horizon must be")]
    [InlineData("horizon = 2", "", "line 1", "no horizon")]
    [InlineData("start", "strat", "line 2", "Did you mean 'start'?")]
    public void A_fault_is_refused_by_name_and_line(string good, string bad, string line, string cause) =>
        Solve(Plain.Replace(good, bad, StringComparison.Ordinal)).AssertRefused($"chain.toml, {line}:", cause);

    [Theory]
    [InlineData("a,a,0.5\n\na,b,0,5", "line 3", "decimal point")]
    [InlineData("a;a;0,5\n\na;x;0,5", "line 3", "Unknown state 'x'")]
    [InlineData("from,to,p\na,a,half", "line 2", "not a number")]
    public void A_fault_in_a_table_is_refused_by_line(string csv, string line, string cause)
    {
        Scratch.Write("q.csv", csv);
        Solve("horizon = 2\nstart = 'a'\nstates = ['a', 'b']\ntransitions = 'q.csv'").AssertRefused($"q.csv, {line}:", cause);
    }

    [Fact]
    public void A_row_that_sums_to_less_warns() => Assert.Contains(
        "line 6: the probabilities from 'a' sum to 0.9",
        Solve(Plain.Replace("\"b\", 0.5", "\"b\", 0.4", StringComparison.Ordinal)).AssertSucceeded().Error,
        StringComparison.Ordinal);

    [Fact]
    public void The_policy_and_the_cost_to_go_are_written_by_name()
    {
        Solve(Plain, "--write-policy", Scratch["policy.csv"], "--write-cost-to-go", Scratch["costs.csv"]).AssertSucceeded();
        var lastMove = Tool.ReadCsv(Scratch["policy.csv"])
            .Single(row => (row["time"], row["state"], row["next"]) == ("1", "a", "a"));
        Assert.Equal(1 / (1 + (1 / Math.E)), double.Parse(lastMove["probability"], CultureInfo.InvariantCulture), 1e-12);
        Close.Values([-PlainLogZ, 3], Tool.ReadCsv(Scratch["costs.csv"]).Take(2)
            .Select(row => double.Parse(row["costToGo"], CultureInfo.InvariantCulture)));
    }

    /// <summary>
    /// One to three components with timed moves, goals, and timed costs over pairs, written out and enumerated.
    /// </summary>
    private static (string Text, Trajectories Truth) RandomChain(Random random)
    {
        const int Size = 3;
        var (count, lambda) = (random.Next(1, 4), random.GetItems<double>([0.01, 1], 1)[0]);
        var horizon = random.Next(1, 1 + (6 / count));
        double[] Row() => [.. Enumerable.Range(0, Size).Select(to => random.Next(3) == 0 ? 0 : random.NextDouble() / Size)];
        var q = new double[count, 2, Size][];
        var goals = new int[count][];
        var text = new StringBuilder(Invariant($"horizon = {horizon}\nlambda = {lambda}\nstates = [0, 1, 2]\n"));
        for (var part = 0; part < count; part++)
        {
            goals[part] = [.. Enumerable.Range(0, Size).Where(_ => random.Next(4) > 0)];
            text.Append(Invariant(
                $"{(count > 1 ? "[[component]]" : "")}\nstart = 0\ngoal = [{string.Join(',', goals[part])}]\ntransitions = ["));
            foreach (var (timed, from) in Enumerable.Range(0, 2 * Size).Select(index => Math.DivRem(index, Size)))
            {
                var row = q[part, timed, from] = Row();
                text.AppendJoin("", row.Select((p, to) => Invariant($"[{from}, {to}, {p:R}, '{(timed == 1 ? "1..2" : "")}'],")));
            }

            text.Append("]\n");
        }

        int[] scope = count > 1 ? [count - 1, 0] : [0];
        var costs = Enumerable.Range(0, 6)
            .Select(index => (States: random.GetItems([0, 1, 2], scope.Length), Cost: random.NextDouble() - 0.5, When: index % 3))
            .ToArray();
        string[] times = ["", "end", "1"];
        text.Append(Invariant($"[[cost]]\ncomponents = [{string.Join(',', scope)}]\ncosts = ["));
        text.AppendJoin(
            ',',
            costs.Select(row => Invariant($"[{string.Join(',', row.States)}, {row.Cost:R}, '{times[row.When]}']"))).Append(']');

        IEnumerable<(int[], double)> Moves(int time, int[] state) => Enumerable.Range(0, count).Aggregate(
            new (int[] Next, double Q)[] { ([], 1) }.AsEnumerable(),
            (moves, part) => moves.SelectMany(move =>
                q[part, time is 1 or 2 ? 1 : 0, state[part]].Select((p, to) => ((int[])[.. move.Next, to], move.Q * p))));
        double Cost(int time, int[] state) => time == horizon && state.Zip(goals).Any(pair => !pair.Second.Contains(pair.First))
            ? double.PositiveInfinity
            : costs.Where(row => row.States.SequenceEqual(scope.Select(part =>
                state[part])) && (row.When == 0 || time == (row.When == 1 ? horizon : 1))).Sum(row => row.Cost) / lambda;
        return (text.ToString(), Trajectories.Enumerate(new int[count], horizon, Moves, Cost));
    }

    private Tool Solve(string text, params string[] more) =>
        Tool.Run("solve --solver exact", [Scratch.Write("chain.toml", text), .. more]);
}
