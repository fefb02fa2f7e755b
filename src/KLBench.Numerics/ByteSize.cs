using System.Globalization;

namespace KLBench.Numerics;

/// <summary>Amounts of memory as people write them. Units are powers of 1024, as in Slurm and the .NET runtime.</summary>
internal static class ByteSize
{
    private static readonly string[] Units = ["B", "KB", "MB", "GB", "TB", "PB"];

    /// <summary>An amount to three digits, such as "1.25 GB".</summary>
    public static string Format(double bytes)
    {
        if (bytes >= 1e18)
        {
            return $"{MemoryBudget.FormatCount(bytes)} B";
        }

        int unit = 0;
        while (bytes >= 999.5 && unit < Units.Length - 1)
        {
            bytes /= 1024;
            unit++;
        }

        return $"{bytes.ToString("G3", CultureInfo.InvariantCulture)} {Units[unit]}";
    }
}
