using System.Text;
using System.Text.RegularExpressions;
using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>
/// The UAI competitions' answers: .PR holds log₁₀ Z, and .MAR holds each variable's size and marginal.
/// Of several solutions in one file, the last counts.
/// </summary>
public static partial class AnswerFiles
{
    // It comes last, where a program that reads the figures and stops does not meet it.
    private const string EstimateMark = "# estimate";

    /// <summary>Reads the last solution in a file.</summary>
    /// <param name="path">The file. If its name ends in .MAR, it need not have a log Z.</param>
    /// <param name="graph">The model that it answers.</param>
    /// <param name="wanted">What to read: <see cref="Answers.LogZ"/> with any bounds, or the marginals, or both.</param>
    /// <param name="logBase">The base of the file's logs, unless Z follows its log in brackets and shows another.</param>
    /// <param name="mayBeCut">Whether its writer has not finished, so that an unfinished last solution is passed over.</param>
    /// <returns>
    /// The figures, with logs in nats. The status is <see cref="SolveStatus.Infeasible"/> if the file says that Z is zero, and
    /// otherwise <see cref="SolveStatus.NotConverged"/>, since a file does not say how its writer ended. The diagnostics
    /// <c>logZLastDigit</c>, <c>boundLastDigit</c> and <c>marginalLastDigit</c> give one unit in the last digit of each part.
    /// </returns>
    /// <exception cref="InputException">There is no whole solution; the message gives the line and the cause.</exception>
    public static FactorGraphSolution Read(string path, FactorGraph graph, Answers wanted, double logBase, bool mayBeCut)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(logBase, 1);
        var tokens = new Tokens(path);
        Tokens.Bookmark top = tokens.Here;
        var answer = new FactorGraphSolution { Status = SolveStatus.NotConverged };
        if (wanted.HasFlag(Answers.LogZ))
        {
            bool isOptional = path.EndsWith(".MAR", StringComparison.OrdinalIgnoreCase);
            answer = ReadLogAndBounds(tokens, logBase, isOptional, mayBeCut);
        }

        if (!wanted.HasFlag(Answers.Marginals) || answer.Status == SolveStatus.Infeasible)
        {
            return answer;
        }

        tokens.Here = top;
        Written<double[][]> marginals = ReadMarginals(tokens, graph.Sizes, mayBeCut);
        return answer with
        {
            Marginals = marginals.Value,
            Diagnostics = new Dictionary<string, double>(answer.Diagnostics) { ["marginalLastDigit"] = marginals.LastDigit },
        };
    }

    /// <summary>The number in a .PR file, in whatever base it was written. Minus infinity means Z = 0.</summary>
    /// <param name="path">The file.</param>
    /// <param name="mayBeCut">Whether its writer was stopped, so that an unfinished last solution is passed over.</param>
    internal static Written<double> ReadLog(string path, bool mayBeCut = false) => ReadLog(new Tokens(path), mayBeCut);

    /// <summary>The log Z of a .PR file that lies beside a model, in nats.</summary>
    internal static Written<double> ReadNats(string path)
    {
        var tokens = new Tokens(path);
        Written<double> log = ReadLog(tokens, mayBeCut: false);
        double nats = Math.Log(BaseOf(log.Value, tokens, usual: 10));
        return new(nats * log.Value, nats * log.LastDigit);
    }

    /// <summary>
    /// Whether a file may hold an estimate: it says so, or it has the form that Merlin gives to exact and approximate answers
    /// alike. Merlin's STATUS tells only whether the evidence seemed possible.
    /// </summary>
    internal static bool MayBeEstimate(string path) =>
        EstimateSigns().IsMatch(Encoding.UTF8.GetString(TextFile.Read(path).Bytes.Span));

    internal static Written<double[][]> ReadMarginals(string path, IReadOnlyList<int> sizes, bool mayBeCut = false) =>
        ReadMarginals(new Tokens(path), sizes, mayBeCut);

    /// <param name="path">The file.</param>
    /// <param name="logZ">The natural log; minus infinity for Z = 0.</param>
    /// <param name="isCertain">Otherwise the file is marked as an estimate.</param>
    internal static void WriteLogZ(string path, double logZ, bool isCertain) => Write(path, isCertain, text =>
        text.Write(double.IsFinite(logZ) ? Invariant($"PR\n{logZ / Math.Log(10):g17}") : "PR\n-inf"));

    internal static void WriteMarginals(string path, IReadOnlyList<double[]> marginals, bool isCertain) =>
        Write(path, isCertain, text =>
        {
            text.Write(Invariant($"MAR\n{marginals.Count}"));
            foreach (double[] marginal in marginals)
            {
                text.Write(Invariant($" {marginal.Length}"));
                Array.ForEach(marginal, probability => text.Write(Invariant($" {probability:g15}")));
            }
        });

    private static void Write(string path, bool isCertain, Action<TextWriter> figures) => OutputFile.WriteText(path, text =>
    {
        figures(text);
        text.WriteLine(isCertain ? "" : $"\n{EstimateMark}");
    });

    [GeneratedRegex(@"(?im)# *estimate\b|^[^#\n]*(\bSTATUS\b|(\d|inf) +\()")]
    private static partial Regex EstimateSigns();

    /// <summary>Merlin writes Z in brackets after its natural log. Unless Z has overflowed, it shows the base.</summary>
    private static double BaseOf(double log, Tokens rest, double usual)
    {
        if (rest.IsAtEnd || rest.NextWord("") is not ['(', .. string word, ')'] || WrittenNumbers.ParseLog(word) is not { } z)
        {
            return usual;
        }

        return Math.Abs(Math.Log10(z.Value) - log) < Math.Abs(Math.Log(z.Value) - log) ? 10 : Math.E;
    }

    private static FactorGraphSolution ReadLogAndBounds(Tokens tokens, double logBase, bool isOptional, bool mayBeCut)
    {
        Tokens.Bookmark top = tokens.Here;
        var bounds = WrittenBounds.Read(tokens, mayBeCut);
        tokens.Here = top;
        bool hasHeader = tokens.SkipPast("PR");
        tokens.Here = top;
        bool isAbsent = (isOptional && !hasHeader) || (bounds.AreStated && AnswerSection.Find(tokens, "PR").Count == 0);
        tokens.Here = top;
        Written<double>? log = isAbsent ? null : ReadLog(tokens, mayBeCut);
        double nats = Math.Log(log is { } stated ? BaseOf(stated.Value, tokens, logBase) : logBase);

        double? InNats(Written<double>? written) => written switch
        {
            null or { Value: double.NegativeInfinity } => null,
            { Value: var value } when double.IsFinite(nats * value) => nats * value,
            _ => throw tokens.Place.Error("a log is beyond the range of a double."),
        };
        double coarsest = new[] { bounds.Lower, bounds.Upper }.Max(written => written?.LastDigit ?? 0);
        return new FactorGraphSolution
        {
            Status = log is { Value: double.NegativeInfinity } ? SolveStatus.Infeasible : SolveStatus.NotConverged,
            LogZ = InNats(log),
            LogZLower = InNats(bounds.Lower),
            LogZUpper = InNats(bounds.Upper),
            Diagnostics = new Dictionary<string, double>
            {
                ["logZLastDigit"] = Math.Min(nats * log?.LastDigit ?? 0, double.MaxValue),
                ["boundLastDigit"] = Math.Min(nats * coarsest, double.MaxValue),
            },
        };
    }

    private static Written<double> ReadLog(Tokens tokens, bool mayBeCut)
    {
        int count = GoToLast(tokens, "PR", length: 1, mayBeCut);
        string word = tokens.NextWord("log Z");
        RefuseMore(tokens, count, length: 1);
        return WrittenNumbers.ParseLog(word) is { Value: < double.PositiveInfinity } log
            ? log
            : throw tokens.Place.Error($"expected log Z, but found '{word}'.");
    }

    private static Written<double[][]> ReadMarginals(Tokens tokens, IReadOnlyList<int> sizes, bool mayBeCut)
    {
        // Trailing zeros are often dropped, and small values have more decimals. So the finest of the large values counts.
        const double Large = 0.1;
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
                finest = Math.Min(finest, WrittenNumbers.LastDigit(token));
                finestLarge = Math.Min(finestLarge, probability >= Large ? WrittenNumbers.LastDigit(token) : 1);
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

        if (mayBeCut && IsUnfinished(tokens, last, length))
        {
            bool hasEarlier = sections.Count > 1 && !IsUnfinished(tokens, sections[^2], length);
            last = hasEarlier ? sections[^2] : throw tokens.Place.Error("the file ends before its solution is whole.");
        }

        tokens.Here = last.Start;
        return last.Count == length + 1 && tokens.Accept("1") ? last.Count - 1 : last.Count;
    }

    private static bool IsUnfinished(Tokens tokens, AnswerSection section, long length)
    {
        tokens.Here = section.Start;
        if (section.Count < length || (tokens.EndsAbruptly && tokens.CountRest() == section.Count))
        {
            return true;
        }

        // Older programs write the sample count on a line below the header, and only then set to work.
        return section.Count == 1 && tokens.Accept("1") && tokens.Here.TokenLine > section.Start.TokenLine;
    }

    private static void RefuseMore(Tokens tokens, int count, long length)
    {
        if (count > length)
        {
            throw tokens.Place.Error(Invariant(
                $"found {count} numbers where one solution has {length}. Write -BEGIN- before each solution after the first."));
        }
    }
}
