using System.Text;
using KLBench.Formats;

namespace KLBench.Tests;

public sealed class NetworkTests : Lab
{
    private const double LogZGivenGood = -0.5242486441;

    private static readonly double[][] Farm = [[0.2, 0.5, 0.3], [0.6, 0.4], [0.408, 0.592]];

    internal static string Sample(string name) => Path.Combine(AppContext.BaseDirectory, "Data", "files", name);

    [Theory]
    [InlineData("farm.bif", "Soil: sand, loam, clay")]
    [InlineData("farm.xml", "Crop: poor, good")]
    [InlineData("comment-touches-state.bif", "Rain: dry, wet")]
    [InlineData("space-in-state.bif", "Soil: fine sand, loam, heavy blue clay")]
    [InlineData("interval-pandas.bif", "Soil: (0.0, 2.5], (2.5, 7.0], (7.0, 9.0]")]
    [InlineData("parens-in-variable.bif", "rain(mm): dry, wet")]
    [InlineData("farm.LG", "")]
    [InlineData("c-comment.uai", "")]
    public void Every_spelling_of_the_farm_is_the_farm(string name, string variable)
    {
        var model = ModelFile.Read(Sample(name));
        Close.Rows(Farm, new Enumeration(model.Graph).Marginals());
        Assert.Empty(model.Warnings);
        Assert.Contains(variable, model.Graph.Variables?.Select(named => $"{named.Name}: {string.Join(", ", named.States)}") ?? [""]);
    }

    [Theory]
    [InlineData("row-typo.bif", "line 21: the probabilities of Crop given Soil = loam, Rain = dry sum to 5.95")]
    [InlineData("child-slowest.uai", "line 14: the probabilities of variable 2 given")]
    [InlineData("child-slowest.uai", "if its child changed slowest")]
    [InlineData("cycle.bif", "line 15: the network has a cycle: Rain -> Crop -> Rain")]
    [InlineData("gbk.bif", "line 3: this file is not UTF-8")]
    [InlineData("text-between-blocks.bif", "line 1: text outside the blocks")]
    public void What_is_odd_gets_a_warning_with_its_place(string name, string warning) =>
        Assert.Contains(warning, Assert.Single(ModelFile.Read(Sample(name)).Warnings), StringComparison.Ordinal);

    [Theory]
    [InlineData("bif", 9)]
    [InlineData("uai", 11)]
    [InlineData("xml", 10)]
    [InlineData("net", 12)]
    [InlineData("xdsl", 6)]
    public void Every_format_names_the_line_of_a_row_that_does_not_sum_to_one(string extension, int line) => Assert.Matches(
        $"line {line}: the probabilities of .* sum to 2, not to 1",
        Assert.Single(ModelFile.Read(Scratch.Write($"a.{extension}", Samples.Of(extension))).Warnings));

    [Theory]
    [InlineData("土壤", "沙 土")]
    [InlineData("soil type [a]", "a=b; c|d")]
    [InlineData("(x)", "(0, 1]")]
    [InlineData("http://a", "http://b")]
    [InlineData("Почва", "50%")]
    public void Names_may_hold_spaces_brackets_and_any_script(string variable, string state)
    {
        var text = File.ReadAllText(Sample("farm.bif"))
            .Replace("Soil", variable, StringComparison.Ordinal).Replace("loam", state, StringComparison.Ordinal);
        var path = Scratch.Write("a.bif", text);
        Close.Rows(Farm, new Enumeration(ModelFile.Read(path).Graph).Marginals());
        FactorGraph[] observed =
        [
            ModelFile.Read(path).Graph.WithEvidence(variable, state),
            ModelFile.Read(path, Scratch.Write("seen", $"1\n{variable} {state}\n")).Graph,
            ModelFile.Read(path, Scratch.Write("seen", $"\"{variable}\"=\"{state}\"")).Graph,
            new EvidenceChoice(null, false, [$"{variable}={state}"]).ApplyTo(ModelFile.ReadAlone(path), path).Graph,
        ];
        Assert.All(observed, graph => Assert.Equal("[0, 1]", string.Concat(graph.Evidence)));
    }

    [Theory]
    [InlineData("1\nCrop good")]
    [InlineData("1 1 Crop good")]
    [InlineData("# seen\r\nCrop = good # today\r\n")]
    [InlineData("variable;state\ncrop;GOOD")]
    [InlineData("{ \"Crop\": \"good\" }")]
    [InlineData("1 2 1")]
    public void Evidence_goes_by_name_or_by_number(string text) => Assert.Equal(
        LogZGivenGood, new Enumeration(ModelFile.Read(Sample("farm.bif"), Scratch.Write("seen", text)).Graph).LogZ, 1e-9);

    [Theory]
    [InlineData("Crop good\nRian dry", "line 2: Unknown variable 'Rian'. Did you mean 'Rain'?")]
    [InlineData("Crop 1", "line 1: For Crop: Unknown state '1'. Choose from: poor, good.")]
    [InlineData("2\nCrop good", "line 1: the count of observed variables is 2, and 1 follow")]
    [InlineData("Crop good\nCrop poor", "line 2: variable Crop is observed in two states")]
    [InlineData("1 2 5", "line 1: the state of variable Crop is 5")]
    public void Wrong_evidence_is_refused_by_name(string text, string cause) => Assert.Contains(
        cause,
        Assert.Throws<InputException>(() => ModelFile.Read(Sample("farm.bif"), Scratch.Write("seen", text))).Message,
        StringComparison.Ordinal);

    [Theory]
    [InlineData("0\n2 0", "the count is 0")]
    [InlineData(" \n", "is empty")]
    public void Evidence_that_observes_nothing_is_pointed_out(string text, string warning)
    {
        var model = ModelFile.Read(Sample("stale.uai"), Scratch.Write("seen", text));
        Assert.Empty(model.Graph.Evidence);
        Assert.Contains(warning, Assert.Single(model.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void Evidence_saved_in_a_model_counts_unless_other_evidence_is_given()
    {
        var path = Sample("observed.bif");
        Assert.Equal(LogZGivenGood, new Enumeration(ModelFile.Read(path).Graph).LogZ, 1e-9);
        Assert.Empty(Harness.ModelSource.Find("", path, "none").Read().Graph.Evidence);
        var other = ModelFile.Read(path, Scratch.Write("seen", "Rain wet"));
        Assert.Equal("[1, 1]", string.Concat(other.Graph.Evidence));
        Assert.Contains("left out", Assert.Single(other.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void The_output_names_the_variables_and_what_was_observed()
    {
        string[] model = [Sample("grades.bif"), "--evidence", Sample("grade1.evid"), "--observe", "Crop=good"];
        var json = Tool.Run("solve --solver jt --json", model).AssertSucceeded().Json;
        Assert.Equal(Math.Log(0.5 * 0.65), (double)json["logZ"], 1e-12);
        Assert.Equal("""{"Soil":"2","Crop":"good"}""", json["observed"].ToJsonString());
        Assert.Equal("""{"name":"Rain","states":["dry","wet"]}""", json["variables"][1].ToJsonString());
        var text = Tool.Run("solve --solver jt", model).Out;
        Assert.Contains("Soil=2, Crop=good", text, StringComparison.Ordinal);
        Assert.Matches(@"Rain +dry: 0\.5077, wet: 0\.4923", text);
    }

    [Theory]
    [InlineData("Crop=god", "--observe Crop=god: For Crop: Unknown state 'god'. Did you mean 'good'?")]
    [InlineData("Crop", "NAME=STATE")]
    [InlineData("Crop=poor", "Crop = good is observed already")]
    public void A_wrong_observation_is_refused(string observation, string cause) =>
        Tool.Run("export --observe", observation, Sample("observed.bif"), "--out", Scratch["a.uai"]).AssertRefused(cause);

    [Theory]
    [InlineData("<!ENTITY e \"sand\">")]
    [InlineData("<!ENTITY e SYSTEM \"secret.txt\">")]
    public void XML_expands_no_entities(string declaration)
    {
        Scratch.Write("secret.txt", "sand");
        var text = File.ReadAllText(Sample("farm.xml"))
            .Replace("<BIF", $"<!DOCTYPE BIF [{declaration}]><BIF", StringComparison.Ordinal);
        var path = Scratch.Write("a.xml", text.Replace(">sand<", ">&e;<", StringComparison.Ordinal));
        Assert.Contains("never expanded", Assert.Throws<InputException>(() => ModelFile.Read(path)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void XML_opens_no_outside_DTD_and_keeps_to_its_declared_encoding()
    {
        var text = File.ReadAllText(Sample("farm.xml")).Replace("Soil", "土壤", StringComparison.Ordinal)
            .Replace("?>", " encoding=\"GBK\"?><!DOCTYPE BIF SYSTEM \"missing.dtd\">", StringComparison.Ordinal);
        File.WriteAllBytes(Scratch["a.xml"], CodePagesEncodingProvider.Instance.GetEncoding("GBK").GetBytes(text));
        var model = ModelFile.Read(Scratch["a.xml"]);
        Assert.Equal("土壤", model.Graph.Variables[0].Name);
        Assert.Empty(model.Warnings);
    }

    [Theory]
    [InlineData("a.xml", """
        <?XML VERSION="1.0"?><BIF><NETWORK>
        <VARIABLE><NAME>s</NAME><TYPE>discrete</TYPE><VALUE>a</VALUE><VALUE>b</VALUE><VALUE>c</VALUE></VARIABLE>
        <VARIABLE><NAME>r</NAME><VALUE>a</VALUE><VALUE>b</VALUE></VARIABLE>
        <VARIABLE><NAME>c</NAME><VALUE>a</VALUE><VALUE>b</VALUE></VARIABLE>
        <PROBABILITY><FOR>s</FOR><TABLE>0.2 0.5 0.3</TABLE></PROBABILITY>
        <PROBABILITY><FOR>r</FOR><TABLE>0.6 0.4</TABLE></PROBABILITY>
        <PROBABILITY><FOR>c</FOR><GIVEN>s</GIVEN><GIVEN>r</GIVEN>
        <TABLE>0.9 0.7 0.45 0.2 0.35 0.05 0.1 0.3 0.55 0.8 0.65 0.95</TABLE></PROBABILITY></NETWORK></BIF>
        """)]
    [InlineData("a.net", """
        class farm { inputs = (); node s { states = ("" "" ""); state_values = (0 1 2 3); }
        node r { states = (0 1); } node c { states = (0 1); }
        potential (s) { data = (0.2 0.5 0.3); } potential (r) { data = (0.6 0.4); }
        potential (c | s r) { data = (((0.9 0.1) (0.7 0.3)) ((0.45 0.55) (0.2 0.8)) ((0.35 0.65) (0.05 0.95))); } }
        """)]
    [InlineData("a.net", """
        net { } node s { states = (0 1 2); } node r { states = (0 1); } node c { states = (0 1); }
        potential (s) { data = (0.2 0.5 0.3); } potential (r) { data = (0.6 0.4); }
        potential (c | s r) { data = (((0.9 0.1) % s=0 r=0
          (0.45 0.55) % s=1 r=0
          (0.35 0.65)) ((0.7 0.3) (0.2 0.8) (0.05 0.95))); }
        """)]
    public void Each_order_of_a_table_is_the_farm(string name, string text) =>
        Close.Rows(Farm, new Enumeration(ModelFile.Read(Scratch.Write(name, text)).Graph).Marginals());

    [Fact]
    public void A_deterministic_node_takes_the_state_that_each_row_names()
    {
        var text = Samples.Xdsl.Replace("</nodes>", """
            <deterministic id="c"><state id="no"/><state id="yes"/><parents>a b</parents>
            <resultingstates>no yes no no no yes</resultingstates></deterministic></nodes>
            """, StringComparison.Ordinal);
        var marginals = new Enumeration(ModelFile.Read(Scratch.Write("a.xdsl", text)).Graph).Marginals();
        Assert.Equal(((0.25 * 0.5) + (0.75 * 0.6)) / 1.75, marginals[2][1], 1e-12);
    }

    [Fact]
    public void A_pattern_passes_over_other_XML()
    {
        Scratch.Write("m/pom.xml", "<project/>");
        Scratch.Write("m/a.xml", Samples.XmlBif);
        var tool = Run("solvers = ['jt']\n[[matrix]]\nfiles = 'm/*'", "out", "--dry-run").AssertSucceeded();
        Assert.Contains(": 1 run,", tool.Out, StringComparison.Ordinal);
    }
}
