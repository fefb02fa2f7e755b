using System.Globalization;
using System.Text.RegularExpressions;

namespace KLBench.Harness;

/// <summary>What one run may use.</summary>
internal sealed partial record Limits
{
    /// <summary>What starting a worker and building an instance may take, beyond as long as a solve may.</summary>
    public const double BuildingSeconds = 30;

    /// <summary>A solve that takes longer than this is never taken for a warm-up.</summary>
    public const double LongestWarmupSeconds = 60;

    private const double LongestSeconds = 30 * 86_400;

    /// <summary>Wall time for the solve; null for no limit.</summary>
    public double? Seconds { get; init; }

    /// <summary>Memory; null for <see cref="DefaultMemory"/>.</summary>
    public long? MemoryBytes { get; init; }

    public int Threads { get; init; } = 1;

    public long MemoryBudget() => MemoryBytes ?? DefaultMemory(jobs: 1);

    /// <summary>The runs that go at one time share half of the machine's memory, but each gets enough to start in.</summary>
    public static long DefaultMemory(int jobs)
    {
        const long LeastBytes = 256 << 20;
        long half = new SolverContext().MemoryBudgetBytes;
        return Math.Max(half / jobs, Math.Min(half, LeastBytes));
    }

    /// <summary>The time limit, and the grace in which a solver may hand in its last answer.</summary>
    public double? WorstSeconds() => Seconds + Math.Clamp(Seconds / 4 ?? 0, 2, 30);

    /// <summary>The longest that a run can take in all: building, a warm-up, and the timed solves.</summary>
    public double? WholeSeconds() => WorstSeconds() is { } solving
        ? BuildingSeconds + solving + Math.Min(solving, LongestWarmupSeconds) + solving
        : null;

    public static double? ParseTime(string text)
    {
        if (text.Trim().Equals("none", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        (double amount, string unit) = Split(text);
        double seconds = unit switch
        {
            "MS" => amount / 1000,
            "" or "S" or "SEC" => amount,
            "M" or "MIN" => amount * 60,
            "H" => amount * 3600,
            "D" => amount * 86_400,
            _ => double.NaN,
        };
        return seconds is > 0 and <= LongestSeconds
            ? seconds
            : throw new InputException(
                $"time-limit '{text}' must be a time above 0 and up to 30d, such as 500ms, 60s, 5m or 2h.");
    }

    public static long ParseMemory(string text)
    {
        (double amount, string unit) = Split(text);
        double bytes = unit switch
        {
            "B" => amount,
            "K" or "KB" or "KIB" => amount * (1L << 10),
            "M" or "MB" or "MIB" => amount * (1L << 20),
            "G" or "GB" or "GIB" => amount * (1L << 30),
            "T" or "TB" or "TIB" => amount * (1L << 40),
            _ => double.NaN,
        };
        return bytes is >= 1 and < 1e18
            ? (long)bytes
            : throw new InputException($"memory-limit '{text}' must be an amount above 0 with a unit, such as 500MB or 4GB.");
    }

    private static (double Amount, string Unit) Split(string text)
    {
        Match match = Quantity().Match(text);
        return match.Success
            ? (double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture), match.Groups[2].Value.ToUpperInvariant())
            : (double.NaN, "");
    }

    [GeneratedRegex(@"^\s*([0-9]*\.?[0-9]+)\s*([A-Za-z]*)\s*$")]
    private static partial Regex Quantity();
}
