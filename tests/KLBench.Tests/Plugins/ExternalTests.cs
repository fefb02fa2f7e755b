using System.Globalization;
using System.Text.Json;
using KLBench.Harness;

namespace KLBench.Tests;

public sealed class ExternalTests : Lab
{
    [SkippableTheory]
    [InlineData("uai")]
    [InlineData("fg")]
    public void A_program_joins_a_matrix_under_its_label(string format)
    {
        Slow();
        string[] command =
            [.. Subprocess.Self, "solve", "{model}", "--solver", "jt", "--write-pr", "{pr}", "--write-mar", "{out}.MAR"];
        Run($$"""
            solvers = ["exact", { name = "external", label = "peer, \"v2\"", command = {{JsonSerializer.Serialize(command)}}, format = "{{format}}", log-base = 10 }]
            [[matrix]]
            problem = "blocks-world"
            """).AssertSucceeded();
        var row = Rows()[1];
        Assert.Equal(("peer, \"v2\"", "converged", "false"), (row["solver"], row["status"], row["exact"]));
        Assert.All(
            ["logZError", "maxMarginalError"],
            column => Assert.Equal(0, double.Parse(row[column], CultureInfo.InvariantCulture), 1e-9));
        Assert.All(Records(), path => Assert.DoesNotContain(
            Path.GetFileName(Path.TrimEndingDirectorySeparator(AppContext.BaseDirectory)),
            File.ReadAllText(path),
            StringComparison.Ordinal));
    }

    [SkippableTheory]
    [InlineData("echo PR 2 > a.PR", "10", "converged", 4.605170185988092)]
    [InlineData("printf 'PR\\n2 (7.4)\\nSTATUS\\ntrue\\nMAR\\n1 2 0.5 0.5' > a.MAR", "e", "converged", 2.0)]
    [InlineData("[ \"$1\" = '$(x) ; *' ] && echo PR 1 > a.PR", "e", "converged", 1.0)]
    [InlineData("echo PR -inf > a.PR", "e", "infeasible", null)]
    [InlineData("echo PR 2 > a.PR; exit 3", "e", "not-converged", 2.0)]
    [InlineData("echo PR 2 > a.PR; exit 4", "e", "crashed", null)]
    [InlineData("echo PR nan > a.PR", "e", "crashed", null)]
    [InlineData("true", "e", "crashed", null)]
    [InlineData("echo PR 2 > a.PR; sleep 600", "e", "timeout", 2.0)]
    [InlineData("(head -c 900000000 /dev/zero | tail &) ; sleep 600", "e", "out-of-memory", null)]
    public void What_the_program_does_decides_the_status(string script, string logBase, string status, double? logZ)
    {
        Slow();
        Skip.If(OperatingSystem.IsWindows(), "It needs a shell.");
        var command = JsonSerializer.Serialize(new[] { "sh", Scratch.Write("run.sh", script), "$(x) ; *" });
        var json = Tool.Run(
            $"solve ising side=1 --json --memory-limit 300MB --time-limit {(status == "timeout" ? "1s" : "60s")} --solver",
            $"external:command={command},log-base={logBase},unconverged-exit=3").Json;
        Assert.Equal((status, logZ), ((string)json["status"], (double?)json["logZ"]));
    }

    [SkippableFact]
    public void An_edited_script_is_run_again()
    {
        Skip.If(OperatingSystem.IsWindows(), "It needs a shell.");
        foreach (var answer in new[] { "1", "2" })
        {
            Scratch.Write("run.sh", $"echo PR {answer} > \"$1\"");
            Run("solvers = ['external:command=sh run.sh {pr},log-base=e']\n[[matrix]]\nproblem = 'ising'").AssertSucceeded();
            Assert.Equal(answer, Assert.Single(Rows())["logZ"]);
        }
    }

    [SkippableFact]
    public void An_edited_input_makes_a_new_run()
    {
        Slow();
        Skip.If(OperatingSystem.IsWindows(), "It needs a shell.");
        Scratch.Write("run.sh", "cp \"$(dirname \"$0\")/lib/answer\" a.PR");
        foreach (var answer in new[] { "1", "2" })
        {
            Scratch.Write("lib/answer", $"PR {answer}");
            Run("solvers = ['external:command=sh run.sh,log-base=e,inputs=lib/answer']\n[[matrix]]\nproblem = 'ising'")
                .AssertSucceeded();
            Assert.Equal(answer, Assert.Single(Rows())["logZ"]);
        }
    }

    [Theory]
    [InlineData("main.py", "importlib.import_module('deep')", "deep.py")]
    [InlineData("main.py", "# plot draws it\nfrom model import notes", "model.py deep.py")]
    [InlineData("main.py", "from pkg.sub import leaf", "pkg/__init__.py pkg/sub/leaf.py pkg/peer.py deep.py")]
    [InlineData("main.py", "sys.path.append(here / 'lib')\nimport tool, fast", "lib/tool.py lib/aid.py fast.cp312.so")]
    [InlineData("lib/main.py", "sys.path.append('..')\nimport deep", "deep.py")]
    [InlineData("lib/main.py", "sys.path.append(r'HOME')\nimport deep", "deep.py")]
    [InlineData("main.R", "source('lib/tool.R')", "lib/tool.R")]
    [InlineData("main", "#!/bin/sh\nexec python3 \"$(dirname \"$0\")/model.py\" plot", "model.py deep.py")]
    [InlineData("notes.txt", "model", "")]
    public void The_code_that_a_script_loads_is_among_its_inputs(string script, string text, string loaded)
    {
        string[] leaves =
            ["deep.py", "plot.py", "notes.md", "fast.cp312.so", "lib/aid.py", "lib/tool.R", "pkg/__init__.py", "pkg/other.py"];
        Array.ForEach(leaves, name => Scratch.Write($"own/{name}", ""));
        Scratch.Write("own/model.py", "import deep, model");
        Scratch.Write("own/lib/tool.py", "import aid");
        Scratch.Write("own/pkg/sub/leaf.py", "from .. import peer");
        Scratch.Write("own/pkg/peer.py", "import deep");
        Scratch.Write($"own/{script}", text.Replace("HOME", Scratch["own"], StringComparison.Ordinal));
        var external = Product.Host.GetSolver($"external:command=dotnet {script} {{model}},log-base=e");

        var inputs = external.Solver.FindInputs(external.Settings, Scratch["own"]).Skip(2);

        Assert.Equal(
            loaded.Split(' ', StringSplitOptions.RemoveEmptyEntries).Order(),
            inputs.Select(path => Path.GetRelativePath(Scratch["own"], path).Replace('\\', '/')).Order());
    }

    [SkippableFact]
    public void An_edited_module_makes_a_new_run()
    {
        Skip.If(OperatingSystem.IsWindows(), "It needs a shell.");
        Scratch.Write("run.sh", ". \"$(dirname \"$0\")/lib/part.sh\"");
        foreach (var answer in new[] { "1", "2" })
        {
            Scratch.Write("lib/part.sh", $"echo PR {answer} > a.PR");
            Run("solvers = ['external:command=sh run.sh,log-base=e']\n[[matrix]]\nproblem = 'ising'").AssertSucceeded();
            Assert.Equal(answer, Assert.Single(Rows())["logZ"]);
        }
    }

    [Theory]
    [InlineData("command=dotnet,log-base=10,inputs=nowhere.py", "'nowhere.py', which is not a file")]
    [InlineData("command=./nowhere,log-base=10", "'./nowhere' was not found")]
    [InlineData("command=./nowhere", "external needs log-base")]
    public void A_wrong_spec_is_refused_before_anything_runs(string settings, string cause)
    {
        Tool.Run($"solve ising --solver external:{settings}").AssertRefused(cause);
        Run($"solvers = ['external:{settings}']\n[[matrix]]\nproblem = 'ising'").AssertRefused("line 1", cause);
    }
}
