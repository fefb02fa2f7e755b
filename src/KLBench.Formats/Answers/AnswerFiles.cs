using System.Globalization;
using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>A value from a file, and the size of one unit in its last digit.</summary>
internal readonly record struct Written<T>(T Value, double LastDigit);

/// <summary>
/// The UAI competitions' answers: .PR holds log₁₀ Z, and .MAR holds each variable's size and marginal.
/// Of several solutions in one file, the last counts.
/// </summary>
internal static class AnswerFiles
{
    /// <summary>The number in a .PR file, in whatever base it was written. Minus infinity means Z = 0.</summary>
    /// <param name="path">The file.</param>
    /// <param name="mayBeCut">Whether its writer was stopped, so that an unfinished last solution is passed over.</param>
    public static Written<double> ReadLog(string path, bool mayBeCut = false)
    {
        var tokens = new Tokens(path);
        int count = GoToLast(tokens, "PR", length: 1, mayBeCut);
        string word = tokens.NextWord("log Z");
        RefuseMore(tokens, count, length: 1);

        if (word.ToUpperInvariant() is "-INF" or "-INFINITY")
        {
            return new(double.NegativeInfinity, 0);
        }

        return double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? new(value, LastDigit(System.Text.Encoding.ASCII.GetBytes(word)))
            : throw tokens.Place.Error($"expected log Z, but found '{word}'.");
    }

    public static Written<double[][]> ReadMarginals(string path, IReadOnlyList<int> sizes, bool mayBeCut = false)
    {
        // Trailing zeros are often dropped, and small values have more decimals. So the finest of the large values counts.
        const double Large = 0.1;
        var tokens = new Tokens(path);
        long length = 1 + sizes.Sum(size => 1L + size);
        int count = GoToLast(tokens, "MAR", length, mayBeCut);
        tokens.NextInteger("the number of variables", sizes.Count, sizes.Count);
        var marginals = new double[sizes.Count][];
        double finest = 1;
        double finestLarge = 1;
        double largestExcess = 0;
        for (int variable = 0; variable < marginals.Length; variable++)
        {
            marginals[variable] = new double[tokens.NextInteger("a variable's size", sizes[variable], sizes[variable])];
            for (int state = 0; state < sizes[variable]; state++)
            {
                ReadOnlySpan<byte> token = tokens.Next("a probability");
                double probability = Math.Exp(Weights.ParseLog(token, tokens.Place));
                marginals[variable][state] = probability;
                finest = Math.Min(finest, LastDigit(token));
                finestLarge = Math.Min(finestLarge, probability >= Large ? LastDigit(token) : 1);
            }

            // Published answers are rounded, but not by this much.
            largestExcess = Math.Max(largestExcess, Math.Abs(marginals[variable].Sum() - 1));
            if (!(largestExcess < 0.01))
            {
                throw tokens.Place.Error(Invariant($"the marginal of variable {variable} does not sum to 1."));
            }
        }

        RefuseMore(tokens, count, length);

        // Where every large value is written as 1, only the sums show how it was rounded.
        return new(marginals, finestLarge < 1 ? finestLarge : Math.Max(finest, 2 * largestExcess));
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

    /// <summary>Moves to the last solution, past the sample count of 1 that older files have. Returns its numbers.</summary>
    private static int GoToLast(Tokens tokens, string header, long length, bool mayBeCut)
    {
        Tokens.Bookmark top = tokens.Here;
        List<AnswerSection> sections = AnswerSection.Find(tokens, header);
        if (sections is not [.., AnswerSection last])
        {
            // Whatever stands there is then named in the error.
            tokens.Here = top;
            tokens.SkipPast(header);
            return 0;
        }

        // Solutions are written alike, so a last one that is shorter than the one before it was cut off.
        if (sections is [.., AnswerSection earlier, _] && last.Count < earlier.Count && earlier.Count == length + 1)
        {
            tokens.Here = last.Start;
            last = tokens.Accept("1") && length == 1 ? new AnswerSection(tokens.Here, 0) : last;
        }

        tokens.Here = last.Start;
        bool isCut = mayBeCut && (last.Count < length || (tokens.EndsAbruptly && tokens.CountRest() == last.Count));
        last = isCut && sections.Count > 1 ? sections[^2] : last;
        tokens.Here = last.Start;
        return last.Count == length + 1 && tokens.Accept("1") ? last.Count - 1 : last.Count;
    }

    private static void RefuseMore(Tokens tokens, int count, long length)
    {
        if (count > length)
        {
            throw tokens.Place.Error(Invariant(
                $"found {count} numbers where one solution has {length}. Write -BEGIN- before each solution after the first."));
        }
    }

    private static double LastDigit(ReadOnlySpan<byte> number)
    {
        int split = number.IndexOfAny("eE"u8);
        ReadOnlySpan<byte> mantissa = split < 0 ? number : number[..split];
        int point = mantissa.IndexOf((byte)'.');
        int decimals = point < 0 ? 0 : mantissa.Length - point - 1;
        int exponent = split >= 0 && int.TryParse(number[(split + 1)..], CultureInfo.InvariantCulture, out int power) ? power : 0;
        return Math.Pow(10, (double)exponent - decimals);
    }
}
