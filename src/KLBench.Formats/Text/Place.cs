namespace KLBench.Formats;

/// <summary>A line of a user's file, counted from 1.</summary>
internal readonly record struct Place(string Path, int Line)
{
    public InputException Error(string cause) => new($"{this}: {cause}");

    /// <summary>Runs a step, and adds this place to any input error that it raises.</summary>
    public T Blame<T>(Func<T> step)
    {
        try
        {
            return step();
        }
        catch (InputException error)
        {
            throw Error(error.Message);
        }
    }

    public override string ToString() => FormattableString.Invariant($"{Path}, line {Line}");
}
