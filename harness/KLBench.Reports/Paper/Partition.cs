namespace KLBench.Reports;

/// <summary>Cuts a list into runs whose size is within a limit. An item that is too large by itself stands alone.</summary>
internal static class Partition
{
    /// <summary>Into the fewest runs.</summary>
    public static T[][] Greedy<T>(T[] items, Func<T[], double> sizeOf, double limit)
    {
        List<T[]> runs = [];
        int start = 0;
        while (start < items.Length)
        {
            int end = start + 1;
            while (end < items.Length && sizeOf(items[start..(end + 1)]) <= limit)
            {
                end++;
            }

            runs.Add(items[start..end]);
            start = end;
        }

        return [.. runs];
    }

    /// <summary>Into as few, with the largest as small as it can be, so that the last is no stub.</summary>
    public static T[][] Even<T>(T[] items, Func<T[], double> sizeOf, double limit)
    {
        T[][] best = Greedy(items, sizeOf, limit);
        double tooLittle = 0;
        while (best.Length > 1 && limit - tooLittle > 1)
        {
            double middle = (tooLittle + limit) / 2;
            T[][] runs = Greedy(items, sizeOf, middle);
            if (runs.Length > best.Length)
            {
                tooLittle = middle;
            }
            else
            {
                (best, limit) = (runs, middle);
            }
        }

        return best;
    }
}
