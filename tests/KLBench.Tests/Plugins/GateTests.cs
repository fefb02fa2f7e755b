using System.Globalization;
using KLBench.Traps;
using MathNet.Numerics.Distributions;

namespace KLBench.Tests;

/// <summary>Narrow openings and dips, declared or not.</summary>
public class GateTests
{
    private const string Narrow = "double-slit openings=-0.0000005,0.0000005,6,8";

    [Fact]
    public void The_default_solver_is_right_on_a_slit_of_a_millionth()
    {
        var json = Tool.Run($"solve {Narrow} --json").AssertSucceeded().Json;
        Assert.Equal("converged", (string)json["status"]);
        Assert.Equal(-15.933397, (double)json["logZ"], 4 * (double)json["standardErrors"]["logZ"]);
        Assert.Equal(0, (double)json["control"][0], 0.02);
    }

    [Fact]
    public void The_traps_closed_form_gives_the_known_answers()
    {
        var (logZ, control) = SlitTraps.Solve(start: 2, alpha: 10, nu: 1, duration: 2, [-6, -4, 6, 8]);
        Close.Values([-28.415033, 1.210041], [logZ, control], 1e-6);
        Assert.Equal(-15.933397, SlitTraps.Solve(0, 10, 1, 2, [-5e-7, 5e-7, 6, 8]).LogZ, 1e-6);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(14)]
    [InlineData(30)]
    [InlineData(32)]
    public void Rival_openings_all_count(int seed)
    {
        var (words, logZ, control) = SlitTraps.Draw(seed);
        AssertRight(Product.Create(string.Join(' ', words)).CreateDiffusion(), logZ, control);
    }

    [Theory]
    [InlineData("-6,-4,0.5,0.51")]
    [InlineData("-6,-4,3,3.002")]
    [InlineData("-5e-7,5e-7,6,8")]
    public void A_narrow_opening_that_is_not_declared_is_found(string openings)
    {
        var edges = openings.Split(',').Select(edge => double.Parse(edge, CultureInfo.InvariantCulture));
        var (logZ, control) = SlitTraps.Solve(0, 10, 1, 2, edges);
        AssertRight(new PlainDiffusion($"double-slit steps=4 openings={openings}"), logZ, control);
    }

    [Theory]
    [InlineData(false, 1e-3)]
    [InlineData(true, 1e-8)]
    public void A_narrow_dip_in_the_end_cost_counts(bool isDeclared, double width) =>
        AssertRight(new Dip([2], width, isDeclared), Math.Log(2), 1 / (1 + (width * width)));

    [SkippableTheory]
    [InlineData(false, 1e-2)]
    [InlineData(true, 1e-6)]
    public void A_dip_that_is_narrow_in_two_coordinates_counts(bool isDeclared, double width)
    {
        Lab.Slow();
        AssertRight(new Dip([2, 1], width, isDeclared), Math.Log(2), 1 / (1 + (width * width)));
    }

    [Fact]
    public void Free_paths_that_miss_a_dip_are_not_believed()
    {
        var solver = Product.Host.GetSolver("path-integral:guides=0,max-samples=16384");
        var solution = solver.SolveDiffusion(new Dip([3], 1e-8, true));
        Assert.Equal(SolveStatus.NotConverged, solution.Status);
        Assert.Contains("missed weight", solution.Message, StringComparison.Ordinal);
        Assert.Null(solution.LogZStandardError);
        Assert.Null(solution.ControlStandardErrors);
    }

    [Fact]
    public void A_coordinate_without_noise_is_confined_by_an_earlier_push()
    {
        // After four steps of length 1, the position is 3 dv₀ + 2 dv₁ + dv₂, of variance 14.
        var gate = new Gate(4, [5, double.NegativeInfinity], [5 + 1e-9, double.PositiveInfinity]);
        AssertRight(new Coasting([gate]), Math.Log(1e-9) + Normal.PDFLn(0, Math.Sqrt(14), 5), 3 * 5 / 14.0);
    }

    [Fact]
    public void A_path_may_need_a_gate_at_each_of_several_steps()
    {
        // The position after two steps is dv₀, and the velocity after three is dv₀ + dv₁ + dv₂.
        Gate[] gates =
        [
            new(2, [1, double.NegativeInfinity], [1 + 1e-7, double.PositiveInfinity]),
            new(3, [double.NegativeInfinity, -2], [double.PositiveInfinity, -2 + 1e-7]),
        ];
        var solution = Solve(new Coasting(gates));
        var logZ = (2 * Math.Log(1e-7)) + Normal.PDFLn(0, 1, 1) + Normal.PDFLn(0, Math.Sqrt(2), -3);
        Assert.Equal(logZ, solution.LogZ.Value, 4 * solution.LogZStandardError.Value);
        Assert.Equal(1, solution.Control[0], 1e-6);
    }

    [Fact]
    public void A_gate_in_the_wrong_place_changes_nothing() =>
        AssertRight(new Dip([2], 0.1, true) { Declared = [new Gate(2, [-1], [-0.9])] }, Math.Log(2), 2 / 1.01 / 2);

    [Fact]
    public void A_gate_that_is_no_box_is_refused() =>
        Assert.Throws<InputException>(() => Solve(new Dip([2], 0.1, true) { Declared = [new Gate(2, [1], [0])] }));

    private static DiffusionSolution Solve(Diffusion diffusion) =>
        Product.Host.GetSolver("path-integral:log-z-error=0.02,control-error=0.05").SolveDiffusion(diffusion);

    private static void AssertRight(Diffusion diffusion, double logZ, double control)
    {
        var solution = Solve(diffusion);
        Assert.True(solution.Status == SolveStatus.Converged, solution.Message);
        Assert.Equal(logZ, solution.LogZ.Value, 4 * solution.LogZStandardError.Value);
        Assert.Equal(control, solution.Control[0], 4 * solution.ControlStandardErrors[0]);
    }

    /// <summary>Free motion for a unit of time. e^(−φ) is 1, plus a narrow Gaussian that holds as much weight again.</summary>
    private sealed class Dip(double[] centre, double width, bool isDeclared)
        : Diffusion(new double[centre.Length], centre.Length == 1 ? new[,] { { 1.0 } } : new[,] { { 1.0, 0 }, { 0, 1 } }, 1, 4)
    {
        private readonly double logHeight =
            centre.Sum(at => (at * at / 2 / (1 + (width * width))) + (Math.Log(1 + (1 / (width * width))) / 2));

        public Gate[] Declared { get; init; } =
            [new Gate(4, [.. centre.Select(at => at - (5 * width))], [.. centre.Select(at => at + (5 * width))])];

        public override IReadOnlyList<Gate> Gates => isDeclared ? Declared : [];

        public override void Advance(int step, Batch states, Batch pushes)
        {
            for (var cell = 0; cell < centre.Length * states.Count; cell++)
            {
                states[cell / states.Count][cell % states.Count] += pushes[cell / states.Count][cell % states.Count];
            }
        }

        public override void AddEndCost(Batch states, Span<double> costs)
        {
            for (var path = 0; path < states.Count; path++)
            {
                var log = logHeight;
                for (var axis = 0; axis < centre.Length; axis++)
                {
                    var miss = (states[axis][path] - centre[axis]) / width;
                    log -= miss * miss / 2;
                }

                costs[path] -= log < -40 ? 0 : Math.Log(1 + Math.Exp(log));
            }
        }
    }

    /// <summary>A position and its velocity, which must be inside every one of some gates.</summary>
    private sealed class Coasting(Gate[] gates) : Diffusion([0, 0], new[,] { { 1.0 } }, 5, 5)
    {
        public override IReadOnlyList<Gate> Gates => gates;

        public override void Advance(int step, Batch states, Batch pushes)
        {
            for (var path = 0; path < states.Count; path++)
            {
                states[0][path] += states[1][path];
                states[1][path] += pushes[0][path];
            }
        }

        public override void AddEndCost(Batch states, Span<double> costs)
        {
        }

        public override void Forbid(int step, Batch states, Span<double> costs)
        {
            foreach (var gate in gates.Where(gate => gate.Step == step))
            {
                for (var cell = 0; cell < 2 * states.Count; cell++)
                {
                    var (axis, path) = Math.DivRem(cell, states.Count);
                    var isInside = states[axis][path] > gate.Low[axis] && states[axis][path] < gate.High[axis];
                    costs[path] += isInside ? 0 : double.PositiveInfinity;
                }
            }
        }
    }
}
