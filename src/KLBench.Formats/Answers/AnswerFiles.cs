using System.Globalization;
using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>
/// The UAI competitions' answers: .PR holds log₁₀ Z, and .MAR holds each variable's size and marginal.
/// Solvers add sections of their own, so whatever stands before the header or after the answer is passed over.
/// </summary>
internal static class AnswerFiles
{
    /// <summary>The number in a .PR file, in whatever base it was written. Minus infinity means Z = 0.</summary>
    public static double ReadLog(string path)
    {
        var tokens = new Tokens(path);
        tokens.SkipPast("PR");
        SkipSampleCount(tokens, bodyLength: 1);
        string word = tokens.NextWord("log Z");
        if (word.ToUpperInvariant() is "-INF" or "-INFINITY")
        {
            return double.NegativeInfinity;
        }

        return double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : throw tokens.Place.Error($"expected log Z, but found '{word}'.");
    }

    public static double[][] ReadMarginals(string path, IReadOnlyList<int> sizes)
    {
        var tokens = new Tokens(path);
        tokens.SkipPast("MAR");
        SkipSampleCount(tokens, bodyLength: 1 + sizes.Sum(size => 1L + size));
        tokens.NextInteger("the number of variables", sizes.Count, sizes.Count);
        var marginals = new double[sizes.Count][];
        for (int variable = 0; variable < marginals.Length; variable++)
        {
            marginals[variable] = new double[tokens.NextInteger("a variable's size", sizes[variable], sizes[variable])];
            for (int state = 0; state < sizes[variable]; state++)
            {
                marginals[variable][state] = Math.Exp(tokens.NextLogWeight("a probability"));
            }

            // Published answers are rounded, but not by this much.
            if (!(Math.Abs(marginals[variable].Sum() - 1) < 0.01))
            {
                throw tokens.Place.Error(Invariant($"the marginal of variable {variable} does not sum to 1."));
            }
        }

        return marginals;
    }

    /// <param name="path">The file.</param>
    /// <param name="logZ">The natural log; minus infinity for Z = 0.</param>
    public static void WriteLogZ(string path, double logZ) => OutputFile.WriteText(path, text =>
        text.WriteLine(double.IsFinite(logZ) ? Invariant($"PR\n{logZ / Math.Log(10):g17}") : "PR\n-inf"));

    public static void WriteMarginals(string path, IReadOnlyList<double[]> marginals) => OutputFile.WriteText(path, text =>
    {
        text.Write(Invariant($"MAR\n{marginals.Count}"));
        foreach (double[] marginal in marginals)
        {
            text.Write(Invariant($" {marginal.Length}"));
            Array.ForEach(marginal, probability => text.Write(Invariant($" {probability:g15}")));
        }

        text.WriteLine();
    });

    /// <summary>Older files have a sample count of 1 before the answer.</summary>
    private static void SkipSampleCount(Tokens tokens, long bodyLength)
    {
        if (tokens.CountRest() == bodyLength + 1)
        {
            tokens.Accept("1");
        }
    }
}
