using System.Globalization;

namespace KLBench.Tests;

public class SolveTests
{
    private const string Figure4 = "solve blocks-world initial=4,0,0,0 goal=0,0,4,0 lambda=0";

    [Fact]
    public void Prints_one_JSON_object_with_the_fields_that_scripts_read()
    {
        var json = Tool.Run($"{Figure4} T=8 --solver exact --json").AssertSucceeded().Json;
        Assert.Equal("converged", (string)json["status"]);
        Assert.True((bool)json["exact"]);
        Assert.Equal(-13.502526250405374, (double)json["logZ"], 1e-9);
        Assert.Equal(-(double)json["logZ"], (double)json["cost"]);
        Assert.Equal(0.5, (double)json["firstAction"][0][2], 1e-9);
        Assert.Equal(4, (double)json["meanFinalHeights"][2], 1e-9);
        Assert.All(["iterations", "wallSeconds", "peakMemoryBytes"], field => Assert.True((double)json[field] > 0));
    }

    [Fact]
    public void Prints_the_plan_the_policy_cost_and_the_regret()
    {
        var json = Tool.Run($"{Figure4} T=8 --solver cvm --plan --rollouts 50 --reference exact --json").AssertSucceeded().Json;
        Assert.Equal("[0,0,4,0]", json["plan"]["states"][8].ToJsonString());
        Assert.True((bool)json["plan"]["valid"]);
        Assert.Equal(0, (int)json["policyCost"]["failedRollouts"]);
        Assert.Equal((double)json["policyCost"]["mean"] - 13.502526250405374, (double)json["regret"], 1e-9);
        Assert.Contains("stack 2   . ", Tool.Run($"{Figure4} T=8 --solver exact --plan").Out, StringComparison.Ordinal);
    }

    [Fact]
    public void A_sampler_gives_standard_errors()
    {
        var errors = Tool.Run($"{Figure4} T=8 --solver gibbs --json").AssertSucceeded().Json["standardErrors"];
        Assert.InRange((double)errors["firstAction"][0][0], 1e-4, 0.005);
        Assert.InRange((double)errors["logZ"], 0, 0.03);
    }

    [Fact]
    public void Infeasible_is_an_answer()
    {
        var json = Tool.Run($"{Figure4} T=7 --solver exact --json").AssertSucceeded().Json;
        Assert.Equal("infeasible", (string)json["status"]);
        Assert.Null(json["logZ"]);
        Assert.Null(json["cost"]);
    }

    [Theory]
    [InlineData("stag-hunt M=10 N=400 --solver exact", "out-of-memory")]
    [InlineData("blocks-world n=6 m=12 --solver bp:max-iterations=2000000000,tolerance=0 --time-limit 200ms", "timeout")]
    public void Other_statuses_exit_with_1_and_a_cause(string line, string status)
    {
        var tool = Tool.Run($"solve {line} --json");
        Assert.Equal((1, status), (tool.ExitCode, (string)tool.Json["status"]));
        Assert.NotEmpty((string)tool.Json["message"]);
    }

    [Fact]
    public void Numbers_are_the_same_in_every_locale()
    {
        var original = CultureInfo.CurrentCulture;
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        commas.NumberFormat = new NumberFormatInfo
        {
            NumberDecimalSeparator = ",",
            NumberGroupSeparator = ".",
            NegativeSign = "−",
        };
        CultureInfo.CurrentCulture = commas;
        try
        {
            var text = Tool.Run("solve blocks-world initial=3,0,2,1,0 goal=0,2,0,0,4 T=9 λ=1.5 --solver exact").Out;
            Assert.Contains("lambda=1.5", text, StringComparison.Ordinal);
            Assert.Contains("-25.9518084565", text, StringComparison.Ordinal);
        }
        finally
        {
            CultureInfo.CurrentCulture = original;
        }
    }

    [Theory]
    [InlineData("block-world --solver bp", "Did you mean 'blocks-world'?")]
    [InlineData("stag-hunt --solver exatc", "Did you mean 'exact'?")]
    [InlineData("stag-hunt lamda=1 --solver bp", "Did you mean 'lambda'?")]
    [InlineData("stag-hunt m=3 --solver bp", "Did you mean 'M'?")]
    [InlineData("stag-hunt --solver bp:dampng=0.5", "Did you mean 'damping'?")]
    [InlineData("stag-hunt --solver bp:schedule=paralel", "Did you mean 'parallel'?")]
    [InlineData("stag-hunt --solver bp --jsno", "Did you mean '--json'?")]
    [InlineData("stag-hunt --solver bp:damping=1", "at least 0 and below 1")]
    [InlineData("stag-hunt --solver bp:damping=0,5", "decimal point")]
    [InlineData("stag-hunt lambda=0 --solver bp", "above 0")]
    [InlineData("stag-hunt lambda=NaN --solver bp", "lambda must be a number")]
    [InlineData("stag-hunt lambda=1e-300 --solver bp", "too steep")]
    [InlineData("stag-hunt N=50 --solver bp", "use 49 or 64")]
    [InlineData("stag-hunt N=49 side=5 --solver bp", "implies side=7")]
    [InlineData("stag-hunt hunters=1,25 --solver bp", "cell 25 is off the 5x5 grid")]
    [InlineData("stag-hunt hunters=1,-2 --solver bp", "item 2 is '-2'")]
    [InlineData("stag-hunt hunters=1,2 M=3 --solver bp", "implies agents=2, but agents=3")]
    [InlineData("stag-hunt stags=3,3 --solver bp", "listed twice")]
    [InlineData("stag-hunt M=10 --solver bp", "20 hares do not fit")]
    [InlineData("blocks-world n=1 --solver bp", "2 to 200")]
    [InlineData("blocks-world n=4 stacks=5 --solver bp", "given twice")]
    [InlineData("blocks-world initial=4,0,0 n=4 --solver bp", "implies stacks=3")]
    [InlineData("blocks-world initial=4,0 goal=1,2 --solver bp", "implies blocks=3")]
    [InlineData("blocks-world initial=0,0 --solver bp", "blocks must be 1 to")]
    [InlineData("blocks-world initial=40,0,0,0 goal=random T=1 --solver bp", "Raise the horizon")]
    [InlineData("blocks-world 4 --solver bp", "key=value")]
    [InlineData("blocks-world --solver bp --time-limit soon", "time-limit 'soon'")]
    [InlineData("blocks-world --solver bp --memory-limit 4", "with a unit")]
    [InlineData("blocks-world --solver bp --threads 0", "threads '0'")]
    [InlineData("blocks-world --solver bp --plugins nowhere", "'nowhere' does not exist")]
    [InlineData("blocks-world exact", "--solver exact")]
    [InlineData("ising --solver bp --plan", "ising is not one")]
    [InlineData("ising --solver jt --reference bp", "needs an exact solver")]
    public void Bad_input_gets_one_message(string line, string phrase) => Tool.Run($"solve {line}").AssertRefused(phrase);

    [Fact]
    public void An_unknown_command_gets_a_suggestion() => Tool.Run("sovle").AssertRefused("Did you mean 'solve'?");

    [Fact]
    public void The_listing_and_the_help_come_from_the_declarations()
    {
        var solvers = Tool.Run("list --json").AssertSucceeded().Json["solvers"].AsArray();
        var parameters = solvers.Single(solver => (string)solver["name"] == "bp")["parameters"].AsArray();
        Assert.Equal("500", (string)parameters.Single(parameter => (string)parameter["name"] == "max-iterations")["default"]);
        Assert.Contains("stag-count", Tool.Run("list stag-hunt").Out, StringComparison.Ordinal);
        Assert.Contains("stag-count", Tool.Run("solve stag-hunt --help").AssertSucceeded().Out, StringComparison.Ordinal);
    }
}
