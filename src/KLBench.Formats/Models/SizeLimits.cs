using static System.FormattableString;

namespace KLBench.Formats;

/// <summary>The documented limits on a model file, which a few bytes of header could otherwise exceed.</summary>
internal sealed class SizeLimits
{
    public const int StatesPerVariable = 10_000_000;
    public const int VariablesPerFactor = 1000;
    public const int TotalStates = 100_000_000;
    public const int DenseEntries = 100_000_000;
    public const int WrittenEntries = 400_000_000;
    public const double JointStates = 1e18;

    private long states;
    private double entries;

    /// <summary>The number of joint states of some variables.</summary>
    public static double CountStates(ReadOnlySpan<int> sizes)
    {
        double count = 1;
        foreach (int size in sizes)
        {
            count *= size;
        }

        return count;
    }

    /// <summary>Whether an error is about one of these limits, which no later part of the file could mend.</summary>
    public static bool IsPassed(InputException error) => error.InnerException is OverflowException;

    public void AddVariable(int size, Place place)
    {
        if (size > StatesPerVariable)
        {
            throw Passed(place, Invariant($"a variable's size is {size}, and it must be 1 to {StatesPerVariable}."));
        }

        states += size;
        if (states > TotalStates)
        {
            throw Passed(place, Invariant($"the variables have more than the limit of {TotalStates:N0} states in all."));
        }
    }

    /// <summary>Counts a table whose entries need not all be written in the file.</summary>
    public void AddFilledTable(double count, Place place)
    {
        entries += count;
        if (entries > DenseEntries)
        {
            throw Passed(place, Invariant($"the tables have more than the limit of {DenseEntries:N0} entries in all."));
        }
    }

    private static InputException Passed(Place place, string cause) => new($"{place}: {cause}", new OverflowException());
}
