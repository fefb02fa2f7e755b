using System.IO.Compression;
using System.Text;
using KLBench.Formats;

namespace KLBench.Tests;

public sealed class ModelFileTests : IDisposable
{
    private readonly Scratch scratch = new();

    public static TheoryData<string> Extensions => ["uai", "fg", "bif", "LG", "xml", "net", "xdsl"];

    [Theory]
    [MemberData(nameof(Extensions))]
    public void A_file_reads_the_same_however_it_was_saved(string extension)
    {
        var clean = Samples.Of(extension);
        string[] texts =
        [
            clean,
            clean.ReplaceLineEndings("\r\n"),
            clean.ReplaceLineEndings("\r"),
            $"\n\n{clean.ReplaceLineEndings(" \n\n")}\n\n",
            clean.Replace(' ', '\t'),
            clean.StartsWith('<') ? clean : clean.Replace(' ', '\u00A0'),
            clean.ToLowerInvariant().Replace("doctype", "DOCTYPE", StringComparison.Ordinal),
        ];
        Encoding[] encodings = [new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, new UnicodeEncoding(false, false)];
        foreach (var (text, encoding) in texts.SelectMany(text => encodings.Select(encoding => (text, encoding))))
        {
            byte[] bytes = [.. encoding.Preamble, .. encoding.GetBytes(text)];
            Samples.AssertIsTheModel(Read($"model.{extension}", bytes).Graph);
            Samples.AssertIsTheModel(Read($"MODEL.{extension.ToUpperInvariant()}.gz", Zip(bytes)).Graph);
        }
    }

    [Theory]
    [InlineData("table 0.5, 0.2, 0.5, 1.2, 0, 0.6;")]
    [InlineData("default 0.2 1.2 0.6; (<5) 0.5 0.5 0;")]
    public void A_BIF_table_may_be_whole_or_have_a_default(string body) =>
        Samples.AssertIsTheModel(
            Read("model.bif", $"{Samples.Bif[..Samples.Bif.IndexOf("/* out", StringComparison.Ordinal)]} {body} }}").Graph);

    [Theory]
    [InlineData("uai", "BAYES", "BAYS", 1, "MARKOV or BAYES")]
    [InlineData("uai", " 6.0e-001", "", 11, "truncated")]
    [InlineData("uai", "1.2", "-1.2", 11, "negative")]
    [InlineData("uai", "1.2", "-1e-400", 11, "negative")]
    [InlineData("uai", "1.2", "NaN", 11, "not a finite number")]
    [InlineData("uai", "1.2", "1,2", 11, "decimal point")]
    [InlineData("uai", "2 0 1", "2 0 2", 6, "out of range")]
    [InlineData("uai", "2 0 1", "2 1 1", 6, "repeated")]
    [InlineData("uai", "\n6\n", "\n5\n", 9, "its scope has 6 states")]
    [InlineData("uai", "BAYES\n2", "BAYES\n90000000", 2, "that it promises")]
    [InlineData("uai", "2 3\n2", "2 3\n2000000000", 4, "that it promises")]
    [InlineData("uai", "2 3\n", "2 2000000000\n", 3, "1 to 10000000")]
    [InlineData("fg", "\n5 0.6", "", 18, "truncated")]
    [InlineData("fg", "1.2", "-1.2", 18, "negative")]
    [InlineData("fg", "1.2", "1,2", 18, "decimal point")]
    [InlineData("fg", "5 0.6", "6 0.6", 19, "out of range")]
    [InlineData("fg", "5 0.6", "2 0.6", 19, "listed twice")]
    [InlineData("fg", "4 9", "4 4", 12, "repeated")]
    [InlineData("fg", "2 3\n5", "3 3\n5", 13, "in an earlier factor")]
    [InlineData("fg", "2 3\n5", "2 9000000\n17000000", 14, "that it promises")]
    [InlineData("bif", "0.5, 0;\n}", "0.5,", 10, "truncated")]
    [InlineData("bif", "1.2", "nan", 9, "not a finite number")]
    [InlineData("bif", "1.2", "1,2", 9, "decimal comma")]
    [InlineData("bif", "(<5)", "(<6)", 10, "'<6' is not a state of a")]
    [InlineData("bif", "(<5)", "(>=7.5)", 10, "given twice")]
    [InlineData("bif", "(<5) 0.5, 0.5, 0;", "", 8, "1 of its 2 rows")]
    [InlineData("bif", "b | a", "b | b", 8, "repeated")]
    [InlineData("bif", "b | a", "b | c", 8, "has not been declared")]
    [InlineData("bif", "[3]", "[2000000000]", 4, "lists 3")]
    [InlineData("bif", "probability ( a ) { table 0.25, 0.75; }", "", 2, "no probability block")]
    [InlineData("bif", "discrete [3]", "continuous [3]", 4, "'b' is a node of the type 'continuous'")]
    [InlineData("bif", "(<5) 0.5, 0.5, 0;", "property function max;", 8, "of the type 'noisy max'")]
    [InlineData("bif", "probability ( a )", "probabilty ( a )", 7, "expected a block")]
    [InlineData("LG", "-inf", "inf", 10, "expected a log weight")]
    [InlineData("LG", "-inf", "nan", 10, "expected a log weight")]
    [InlineData("xml", "\"nature\"", "\"decision\"", 5, "'a' is a node of the type 'decision'")]
    [InlineData("xml", "1.2", "1,2", 10, "decimal point")]
    [InlineData("xml", " 1.2", "", 8, "expected 6 probabilities for b, but found 5")]
    [InlineData("xml", "<GIVEN>a", "<GIVEN>c", 8, "c has not been declared")]
    [InlineData("xml", "</NETWORK></BIF>", "", 11, "XML is faulty")]
    [InlineData("xml", "</NETWORK>", "</NETWORK><NETWORK/>", 11, "second network")]
    [InlineData("net", "discrete node", "continuous node", 4, "'b' is a node of the type 'continuous'")]
    [InlineData("net", "discrete node", "utility", 4, "'b' is a node of the type 'utility'")]
    [InlineData("net", "data = ( 0.25 0.75 )", "model_data = ( Binomial (1, 0.75) )", 8, "of the type 'expression'")]
    [InlineData("net", "1.2", "1,2", 9, "decimal comma")]
    [InlineData("net", "(b | a)", "(b a)", 9, "several nodes")]
    [InlineData("xdsl", "<cpt id=\"b\">", "<noisymax id=\"b\">", 4, "'b' is a node of the type 'noisymax'")]
    [InlineData("xdsl", "<extensions>", "<dynamic/><extensions>", 7, "dynamic")]
    [InlineData("xdsl", "\"z z\"", "\"w\"", 4, "lists the state 'w' twice")]
    public void A_fault_is_refused_with_file_line_and_cause(string extension, string good, string bad, int line, string cause)
    {
        var text = Samples.Of(extension).Replace(good, bad, StringComparison.Ordinal);
        var before = GC.GetAllocatedBytesForCurrentThread();
        var message = Assert.Throws<InputException>(() => Read($"model.{extension}", text)).Message;
        Assert.Contains($"model.{extension}, line {line}:", message, StringComparison.Ordinal);
        Assert.Contains(cause, message, StringComparison.Ordinal);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }

    [Theory]
    [MemberData(nameof(Extensions))]
    public void A_mutated_file_gives_a_model_or_a_message_with_its_line(string extension)
    {
        string[] insertions =
            ["", " ", "\n", "0", "-", "9999999999", "1e999", ",", ";", "(", "}", "\"", "/*", "#", "\0", "é", "7", "<", "&", "%", "|"];
        var random = new Random(1);
        var refused = 0;
        for (var trial = 0; trial < 2000; trial++)
        {
            var text = Samples.Of(extension);
            for (var edits = random.Next(1, 4); edits > 0; edits--)
            {
                var at = random.Next(text.Length);
                text = text[..at] + random.GetItems(insertions, 1)[0] + text[Math.Min(text.Length, at + random.Next(4))..];
            }

            if (Record.Exception(() => Read($"model.{extension}", text)) is { } error)
            {
                Assert.Matches($@"model\.{extension}, line \d+: \S", Assert.IsType<InputException>(error).Message);
                refused++;
            }
        }

        Assert.InRange(refused, 500, 1999);
    }

    [Fact]
    public void Stray_tokens_give_a_warning() =>
        Assert.Contains("line 12: 2 stray tokens", Read("model.uai", Samples.Uai + "\n0 0").Warnings[^1], StringComparison.Ordinal);

    [Theory]
    [MemberData(nameof(Extensions))]
    public void The_content_decides_where_the_ending_misleads(string extension)
    {
        string[] names = extension == "LG" ? ["model.lg"] : ["a.uai", "a.fg", "a.bif", "a.xml", "a.net", "a.xdsl", "a.txt", "a"];
        Assert.All(names, name => Samples.AssertIsTheModel(Read(name, Samples.Of(extension)).Graph));
    }

    [Theory]
    [MemberData(nameof(Extensions))]
    public void A_file_that_is_cut_anywhere_is_never_another_model(string extension)
    {
        // Nothing can show that the last number has lost digits, or that a network has lost all its variables.
        var text = Samples.Of(extension);
        for (var length = text.Length / 4; length < text.LastIndexOfAny([' ', '\n']); length++)
        {
            if (Record.Exception(() => Samples.AssertIsTheModel(Read($"model.{extension}", text[..length]).Graph)) is { } error)
            {
                Assert.IsType<InputException>(error);
            }
        }
    }

    [Fact]
    public void A_weight_beyond_a_double_is_kept() =>
        Close.Values(
            [-400 * Math.Log(10), Math.Log(2) + (400 * Math.Log(10))],
            Read("model.uai", "MARKOV 1 2 1 1 0 2 1e-400 2E+400").Graph.Factors[0].Table.LogWeights.ToArray());

    [Fact]
    public void A_cut_gzip_file_is_refused() =>
        Assert.Contains(
            "truncated",
            Assert.Throws<InputException>(() => Read("model.uai.gz", Zip(Encoding.UTF8.GetBytes(Samples.Uai))[..^10])).Message,
            StringComparison.Ordinal);

    [Theory]
    [InlineData("", "")]
    [InlineData("0", "")]
    [InlineData("1 0", "")]
    [InlineData("1\n1 0\n", "[1, 0]")]
    [InlineData("1\n1 1 2", "[1, 2]")]
    [InlineData("2\r\n0 1\r\n1 2\r\n", "[0, 1][1, 2]")]
    [InlineData("1\n2 0 1 1 2", "[0, 1][1, 2]")]
    public void Evidence_comes_in_either_layout(string text, string expected) =>
        Assert.Equal(expected, string.Concat(ReadEvidence(text).Graph.Evidence));

    [Theory]
    [InlineData("1 2 0", "out of range")]
    [InlineData("1 0 2", "the state of variable 0 is 2")]
    [InlineData("2 0 0 0 1", "two states")]
    [InlineData("2\n1 0 0\n1 0 1", "only one sample")]
    public void Wrong_evidence_is_refused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => ReadEvidence(text)).Message, StringComparison.Ordinal);

    [Seeded]
    public void Writing_and_reading_back_keeps_Z_and_the_marginals(SmallGraph random)
    {
        var truth = new Enumeration(random.Loopy());
        foreach (var name in new[] { "copy.uai", "copy.fg", "copy.fg.gz" })
        {
            ModelFile.Write(scratch[name], random.Loopy());
            var copy = ModelFile.Read(scratch[name]);
            var solution = copy.Graph.Solve("jt");
            Assert.Empty(copy.Warnings);
            Close.LogZ(truth.LogZ, solution);
            Close.Rows(truth.States.Count > 0 ? truth.Marginals() : [], solution.Marginals ?? []);
        }
    }

    public void Dispose() => scratch.Dispose();

    private static byte[] Zip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var zipper = new GZipStream(packed, CompressionLevel.Fastest))
        {
            zipper.Write(bytes);
        }

        return packed.ToArray();
    }

    private ModelFile ReadEvidence(string text) =>
        ModelFile.Read(scratch.Write("model.uai", Samples.Uai), scratch.Write("seen", text));

    private ModelFile Read(string name, string text) => ModelFile.Read(scratch.Write(name, text));

    private ModelFile Read(string name, byte[] bytes)
    {
        File.WriteAllBytes(scratch[name], bytes);
        return ModelFile.Read(scratch[name]);
    }
}
