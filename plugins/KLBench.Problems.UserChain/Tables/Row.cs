using System.Globalization;
using KLBench.Formats;

namespace KLBench.Problems.UserChain;

/// <summary>One line of a table: some states, a number, and the times at which it holds.</summary>
internal sealed record Row(string[] States, double Value, Times Times, Place Place)
{
    /// <summary>The most by which the number may have been rounded, going by how it is written.</summary>
    public double Rounding { get; init; }

    /// <param name="cells">The states, the number, and perhaps the times.</param>
    /// <param name="stateCount">The number of states.</param>
    /// <param name="place">Its line.</param>
    /// <param name="allowsComma">Whether a comma may stand for the decimal point.</param>
    /// <param name="timeHeader">What a header calls the column of times.</param>
    public static Row Parse(string[] cells, int stateCount, Place place, bool allowsComma, string? timeHeader = null)
    {
        if (cells.Length < stateCount + 1 || cells.Length > stateCount + 2)
        {
            string advice = cells.Length < stateCount + 1
                ? ""
                : " Is there a decimal comma? Further columns need a header, and a matrix must be square.";
            throw place.Error(FormattableString.Invariant(
                $"a row needs {stateCount} state(s), a number and perhaps a time, but this has {cells.Length} cells.{advice}"));
        }

        double value = ParseNumber(cells[stateCount], allowsComma)
            ?? throw place.Error($"'{cells[stateCount]}' is not a number. Write it as 0.25, 1/4 or 25%.");
        string when = cells.ElementAtOrDefault(stateCount + 1) ?? "";
        Times times = Times.Parse(when) ?? throw place.Error(timeHeader is null
            ? $"'{when}' is not a time. Write 3, 2..5, 4.. or end. If it is part of a number, use a decimal point."
            : $"'{when}' in the column '{timeHeader}' is not a time. Write 3, 2..5, 4.. or end, or call the column notes.");
        return new Row(cells[..stateCount], value, times, place) { Rounding = RowSum.RoundingOf(cells[stateCount]) };
    }

    public static double? ParseNumber(string text, bool allowsComma)
    {
        static double? Plain(string text) =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : null;

        text = allowsComma ? text.Replace(',', '.') : text;
        double? number = Plain(text) ?? text.Replace('−', '-').Split('/') switch
        {
            ["inf" or "+inf" or "Inf"] => double.PositiveInfinity,
            [[.. string share, '%']] => Plain(share.TrimEnd()) / 100,
            [string only] => Plain(only),
            [string above, string below] when Plain(below) > 0 => Plain(above) / Plain(below),
            _ => null,
        };
        return number is double.NaN ? null : number;
    }
}
