using KLBench.Formats;

namespace KLBench.Tests;

public sealed class ModelFormatTests : Lab
{
    public static TheoryData<string> Endings => [.. ModelFormats.All.SelectMany(format => format.Endings)];

    [Theory]
    [MemberData(nameof(Endings))]
    public void Every_listed_ending_is_recognised_offered_and_documented(string ending)
    {
        Assert.True(ModelFile.IsModelName($"a{ending.ToUpperInvariant()}.gz"));
        Assert.Contains(ending, Assert.Throws<InputException>(() => ModelFile.Read("a.txt")).Message, StringComparison.Ordinal);
        Assert.Contains($"`{ending}`", File.ReadAllText(Path.Combine(Checkout, "docs", "formats.md")), StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Endings))]
    public void A_format_is_written_if_and_only_if_it_declares_a_writer(string ending)
    {
        var graph = new FactorGraph([3], [new Factor([0], FactorTable.Dense([3], [0, 1, 2]))]);
        var path = Scratch[$"a{ending}"];
        if (ModelFormats.Find(path).Write is null)
        {
            var error = Assert.Throws<InputException>(() => ModelFile.Write(path, graph));
            Assert.Contains(ModelFormats.WritableEndings, error.Message, StringComparison.Ordinal);
            Assert.DoesNotContain(ending, ModelFormats.WritableEndings, StringComparison.Ordinal);
            return;
        }

        ModelFile.Write(path, graph);
        Assert.Equal(2, ModelFile.Read(path).Graph.LogWeightOf([2]), 1e-12);
    }
}
