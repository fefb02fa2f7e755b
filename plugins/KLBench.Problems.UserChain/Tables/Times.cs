using System.Globalization;

namespace KLBench.Problems.UserChain;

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

    /// <summary>Null if the text is no time. A table with gaps may write 3 as 3.0, and a gap as NA.</summary>
    public static Times? Parse(string text)
    {
        static string WithoutFraction(string part) => part is [.. string digits, '.', '0'] ? digits : part;
        static int? Whole(string part) =>
            int.TryParse(WithoutFraction(part), NumberStyles.None, CultureInfo.InvariantCulture, out int time) ? time : null;
        bool isGap = text is "" or "NA" or "NaN" or "nan";
        return (isGap ? [] : text.ToLowerInvariant().Split("..", StringSplitOptions.TrimEntries)) switch
        {
            [] => Unstated,
            ["end"] => new Times(0, 0, IsEnd: true),
            [string only] when Whole(only) is { } time => new Times(time, time),
            [string from, ""] when Whole(from) is { } first => new Times(first, int.MaxValue),
            [string from, string to] when Whole(from) is { } first && Whole(to) is { } last && first <= last =>
                new Times(first, last),
            _ => null,
        };
    }
}
