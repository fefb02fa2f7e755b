namespace KLBench.Tests;

/// <summary>One model in each format: p(a) p(b|a), with b's weights summing to 2 when a = 1.</summary>
internal static class Samples
{
    public const string Uai = """
        BAYES
        2
        2 3
        2
        1 0
        2 0 1
        2
        0.25 0.75
        6
        0.5 0.5 0
        0.2 1.2 6.0e-001
        """;

    public const string Fg = """
        # labels have gaps
        2

        1
        4
        2
        2
        0 0.25
        1 0.75

        2
        4 9
        2 3
        5
        0 0.5
        2 0.5
        1 0.2
        3 1.2
        5 0.6
        """;

    public const string Bif = """
        network "a net" { property note = "a; b" ; }
        variable a { type discrete [ 2 ] { <5, >=7.5 }; }
        variable b { // three states
          type discrete [3] { x/y, "z z", w };
          property position = (1, 2);
        }
        probability ( a ) { table 0.25, 0.75; }
        probability ( b | a ) { /* out of order */
          (>=7.5) 0.2, 1.2, 0.6;
          (<5) 0.5, 0.5, 0;
        }
        """;

    public static string Of(string extension) => extension switch { "uai" => Uai, "fg" => Fg, _ => Bif };

    public static void AssertIsTheModel(FactorGraph graph)
    {
        var truth = new Enumeration(graph);
        Assert.Equal(Math.Log(1.75), truth.LogZ, 1e-12);
        Close.Rows([[0.25 / 1.75, 1.5 / 1.75], [0.275 / 1.75, 1.025 / 1.75, 0.45 / 1.75]], truth.Marginals());
    }
}
