using System.Text;

namespace KLBench.Formats;

/// <summary>
/// The bounds on log Z in an answer file: the last number after PR-LOWER, and the last after PR-UPPER. These words are
/// no headers, so a -BEGIN- that follows them still opens an estimate, and never a bound.
/// </summary>
/// <param name="Lower">Null if there is none, or if it is infinite.</param>
/// <param name="Upper">Likewise.</param>
/// <param name="AreStated">Whether the file has a bound, even an infinite one.</param>
internal readonly record struct WrittenBounds(Written<double>? Lower, Written<double>? Upper, bool AreStated)
{
    public const string LowerWord = "PR-LOWER";
    public const string UpperWord = "PR-UPPER";

    /// <exception cref="InputException">A bound is not a number, or the two are out of order.</exception>
    public static WrittenBounds Read(Tokens tokens, bool mayBeCut)
    {
        Written<double>? lower = null;
        Written<double>? upper = null;
        while (!tokens.IsAtEnd)
        {
            ReadOnlySpan<byte> token = tokens.Next("");
            if (Ascii.EqualsIgnoreCase(token, LowerWord))
            {
                lower = ReadOne(tokens, mayBeCut) ?? lower;
            }
            else if (Ascii.EqualsIgnoreCase(token, UpperWord))
            {
                upper = ReadOne(tokens, mayBeCut) ?? upper;
            }
        }

        if (lower is { Value: double.PositiveInfinity })
        {
            throw tokens.Place.Error($"{LowerWord} cannot be plus infinity.");
        }

        if (lower is { } low && upper is { } high && low.Value > high.Value)
        {
            // Bounds that have met may cross by their rounding, or by that of the arithmetic.
            double rounding = ((low.LastDigit + high.LastDigit) / 2) + 1e-8 + (1e-10 * Math.Abs(low.Value));
            if (low.Value - high.Value >= Math.Min(rounding, 0.05))
            {
                throw tokens.Place.Error($"{LowerWord} is above {UpperWord}.");
            }

            (lower, upper) = (upper, lower);
        }

        return new WrittenBounds(IfFinite(lower), IfFinite(upper), AreStated: (lower ?? upper) is not null);
    }

    private static Written<double>? IfFinite(Written<double>? bound) =>
        bound is { } written && double.IsFinite(written.Value) ? written : null;

    /// <summary>Null if the file was cut before or within the number.</summary>
    private static Written<double>? ReadOne(Tokens tokens, bool mayBeCut)
    {
        if (mayBeCut && tokens.IsAtEnd)
        {
            return null;
        }

        string word = tokens.NextWord("a bound on log Z");
        if (mayBeCut && tokens.EndsAbruptly && tokens.IsAtEnd)
        {
            return null;
        }

        Written<double> bound =
            WrittenNumbers.ParseLog(word) ?? throw tokens.Place.Error($"expected a bound on log Z, but found '{word}'.");
        Tokens.Bookmark after = tokens.Here;
        if (!tokens.IsAtEnd && AnswerSection.LooksLikeNumber(tokens.Next("")))
        {
            throw tokens.Place.Error("a bound is one number, but another follows it.");
        }

        tokens.Here = after;
        return bound;
    }
}
