using System.Text.RegularExpressions;
using Xunit.Sdk;

namespace KLBench.Tests;

/// <summary>The check of the manual's commands misses none, and fails when it should.</summary>
public sealed class ConventionTests : Lab
{
    [Fact]
    public void No_command_escapes_by_a_misspelt_mark_or_another_language()
    {
        foreach (var page in Manual.Pages)
        {
            var blocks = Manual.BlocksOf(page);
            Assert.Equal(2 * blocks.Length, Regex.Count(Manual.Read(page), "^ *```", RegexOptions.Multiline));
            Assert.All(blocks, block => Assert.True(
                block.Mark == "" || block.IsLeftOut || block.NeedsCheckout || block.IsOutput || block.FileName is not null,
                $"{block.Place} has the unknown mark '{block.Mark}'. See docs/testing.md."));
            Assert.All(blocks.Where(block => !block.IsShell && block.Mark == ""), block => Assert.False(
                Regex.IsMatch(block.Text, @"^(\$ )?(klbench|dotnet) "), $"{block.Place} has a command, so its language is sh."));
        }
    }

    [SkippableTheory]
    [InlineData(true, "```sh\nmkdir a\ncd a\n```\n```sh\ntest -d \\\n  ../a\n```")]
    [InlineData(false, "```sh\nfalse\ntrue\n```")]
    [InlineData(false, "- A list\n\n  ```bash\n  false | cat\n  ```")]
    [InlineData(false, "```sh\necho 'unclosed\n```")]
    [InlineData(true, "```console\n$ true\nfalse\n```")]
    [InlineData(true, "```sh\nfalse  # exits with 1\n```")]
    [InlineData(false, "```sh\ntrue  # exits with 1\n```")]
    [InlineData(true, "<!-- not run: a reason -->\n```sh\nfalse\n```")]
    [InlineData(false, "<!-- not run: -->\n```sh\nfalse\n```")]
    [InlineData(true, "<!-- file: a/b -->\n```text\nit's $5\n```\n```sh\ngrep -F \"it's \\$5\" a/b\n```")]
    [InlineData(true, "```sh\necho 0.5 in 3 ms; echo b; echo c\n```\n<!-- output -->\n```text\n0.5 in 1.25 s\n…\nc\n```")]
    [InlineData(false, "```sh\necho 0.5 in 3 ms\n```\n<!-- output -->\n```text\n0.6 in 3 ms\n```")]
    [InlineData(false, "```sh\necho a; echo b\n```\n<!-- output -->\n```text\nb\na\n```")]
    [InlineData(true, "```sh\necho 'z  (ms)'; echo '0.5  3'\n```\n<!-- output -->\n```text\nz  (s)\n0.5  1.2\n```")]
    [InlineData(false, "```sh\necho 'z  (ms)'; echo '0.5  3'\n```\n<!-- output -->\n```text\nz  (ms)\n0.6  3\n```")]
    public void A_page_passes_only_if_it_does_what_it_says(bool passes, string markdown)
    {
        Slow();
        Skip.If(OperatingSystem.IsWindows(), "The manual's commands are run by bash.");
        using var shell = new Shell(Scratch.Folder, new Dictionary<string, string>());

        var failure = Record.Exception(() => shell.Follow(CodeBlock.Parse("page.md", markdown)));

        Assert.Equal(passes ? null : typeof(TrueException), failure?.GetType());
    }
}
