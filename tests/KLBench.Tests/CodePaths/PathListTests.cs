using System.Text.RegularExpressions;

namespace KLBench.Tests;

public sealed class PathListTests : Lab
{
    [Fact]
    public void Every_test_that_the_manual_lists_exists()
    {
        var page = File.ReadAllText(Path.Combine(Checkout, "docs", "code-paths.md"));
        var listed = Regex.Matches(page, @"`(\w+)` \|$", RegexOptions.Multiline).Select(match => match.Groups[1].Value).ToArray();
        var tests = GetType().Assembly.GetTypes().SelectMany(type => type.GetMethods()).Select(method => method.Name);

        Assert.NotEmpty(listed);
        Assert.Empty(listed.Except(tests));
    }
}
