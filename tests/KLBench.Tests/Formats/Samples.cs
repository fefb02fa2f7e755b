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

    public const string Logs = """
        MARKOV
        2
        2 3
        2
        1 0
        2 0 1
        2
        -1.3862943611198906 -0.2876820724517809
        6
        -0.6931471805599453 -0.6931471805599453 -inf
        -1.6094379124341003 0.1823215567939546 -0.5108256237659907
        """;

    public const string XmlBif = """
        <?xml version="1.0" encoding="US-ASCII"?>
        <!DOCTYPE BIF [ <!ELEMENT BIF ( NETWORK )*> ]>
        <BIF VERSION="0.3"><NETWORK><NAME>a net</NAME>
        <DEFINITION><FOR>a</FOR><TABLE>0.25 0.75</TABLE></DEFINITION>
        <VARIABLE TYPE="nature"><NAME>a</NAME><OUTCOME>&lt;5</OUTCOME><OUTCOME>&gt;=7.5</OUTCOME></VARIABLE>
        <VARIABLE><NAME>b</NAME><OUTCOME>x/y</OUTCOME><OUTCOME>z z</OUTCOME><OUTCOME>w</OUTCOME>
          <PROPERTY>position = (1, 2)</PROPERTY></VARIABLE>
        <DEFINITION><FOR>b</FOR><GIVEN>a</GIVEN>
          <TABLE>0.5 0.5 0 <!-- first row -->
          0.2 1.2 0.6</TABLE></DEFINITION>
        </NETWORK></BIF>
        """;

    public const string Hugin = """
        % a net
        net { HR_Desc = "a; b } 5% c"; node_size = (80 40); }
        node a { label = ""; states = ("<5" ">=7.5"); }
        discrete node b
        {
          states = ("x/y" "z z" "w"); % three states
        }
        potential (a |) { data = ( 0.25 0.75 ); }
        potential (b | a)
        {
          data = (( 0.5 0.5 0 )   % a=<5
                  ( 0.2 1.2 0.6 ));
          experience = (1 2);
        }
        """;

    public const string Xdsl = """
        <?xml version="1.0" encoding="ISO-8859-1"?>
        <smile version="1.0" id="net"><nodes>
        <cpt id="a"><state id="&lt;5" /><state id=">=7.5" /><probabilities>0.25 0.75</probabilities></cpt>
        <cpt id="b"><state id="x/y" /><state id="z z" /><state id="w" /><parents>a</parents>
          <probabilities>0.5 0.5 0
          0.2 1.2 0.6</probabilities></cpt>
        </nodes><extensions><genie><node id="a"><name>A</name></node></genie></extensions></smile>
        """;

    public static string Of(string extension) => extension switch
    {
        "uai" => Uai,
        "fg" => Fg,
        "LG" => Logs,
        "xml" => XmlBif,
        "net" => Hugin,
        "xdsl" => Xdsl,
        _ => Bif,
    };

    public static void AssertIsTheModel(FactorGraph graph)
    {
        var truth = new Enumeration(graph);
        Assert.Equal(Math.Log(1.75), truth.LogZ, 1e-12);
        Close.Rows([[0.25 / 1.75, 1.5 / 1.75], [0.275 / 1.75, 1.025 / 1.75, 0.45 / 1.75]], truth.Marginals());
    }
}
