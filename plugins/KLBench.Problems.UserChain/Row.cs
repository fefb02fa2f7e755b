using System.Globalization;
using KLBench.Formats;

namespace KLBench.Problems.UserChain;

/// <summary>One line of a table: some states, a number, and the times at which it holds.</summary>
internal sealed record Row(string[] States, double Value, Times Times, Place Place)
{
    /// <param name="cells">The states, the number, and perhaps the times.</param>
    /// <param name="stateCount">The number of states.</param>
    /// <param name="place">Its line.</param>
    /// <param name="allowsComma">Whether a comma may stand for the decimal point.</param>
    public static Row Parse(string[] cells, int stateCount, Place place, bool allowsComma)
    {
        if (cells.Length < stateCount + 1 || cells.Length > stateCount + 2)
        {
            throw place.Error(FormattableString.Invariant(
                $"a row needs {stateCount} state(s), a number and perhaps a time, but this has {cells.Length} cells. Is there a decimal comma?"));
        }

        double value = ParseNumber(cells[stateCount], allowsComma)
            ?? throw place.Error($"'{cells[stateCount]}' is not a number. Write it as 0.25, 1/4 or 25%.");
        return new Row(cells[..stateCount], value, Times.Parse(cells.ElementAtOrDefault(stateCount + 1) ?? "", place), place);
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

/// <summary>A range of times, or the last time alone.</summary>
internal readonly record struct Times(int First, int Last, bool IsEnd = false)
{
    /// <summary>
    /// For a row that names no time. A move at <c>0..</c> differs from it, since that replaces the untimed ones.
    /// </summary>
    public static Times Unstated => new(0, int.MaxValue) { IsUnstated = true };

    public bool IsUnstated { get; private init; }

    public bool HoldsAlways => First == 0 && Last == int.MaxValue;

    public bool Holds(int time, int horizon) => IsEnd ? time == horizon : time >= First && time <= Last;

    public static Times Parse(string text, Place place)
    {
        int? Whole(string part) =>
            int.TryParse(part, NumberStyles.None, CultureInfo.InvariantCulture, out int time) ? time : null;
        return (text.Length == 0 ? [] : text.Split("..", StringSplitOptions.TrimEntries)) switch
        {
            [] => Unstated,
            ["end"] => new Times(0, 0, IsEnd: true),
            [string only] when Whole(only) is { } time => new Times(time, time),
            [string from, ""] when Whole(from) is { } first => new Times(first, int.MaxValue),
            [string from, string to] when Whole(from) is { } first && Whole(to) is { } last && first <= last =>
                new Times(first, last),
            _ => throw place.Error(
                $"'{text}' is not a time. Write 3, 2..5, 4.. or end. If it is part of a number, use a decimal point."),
        };
    }
}
