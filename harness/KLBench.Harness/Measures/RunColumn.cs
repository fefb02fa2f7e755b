namespace KLBench.Harness;

/// <summary>The places that show a column unasked. A table or a figure can ask for any measure by name.</summary>
[Flags]
internal enum Outputs
{
    None = 0,

    /// <summary>runs.csv, and a run's details on the web page.</summary>
    Csv = 1,

    /// <summary>The output of <c>solve --json</c>.</summary>
    Json = 2,

    /// <summary>The terminal's summary, and a report's default tables.</summary>
    Summary = 4,

    /// <summary>The web page's list of runs.</summary>
    RunList = 8,

    /// <summary>The answers that <c>compare</c> holds fixed.</summary>
    Compare = 16,

    /// <summary>The line of errors that <c>solve</c> prints.</summary>
    ErrorLine = 32,

    Data = Csv | Json,
}

/// <summary>Something that is told of every run.</summary>
/// <param name="Name">For scripts: its column, its JSON field, and its name in a report's layout.</param>
/// <param name="Header">For people.</param>
internal abstract record RunColumn(string Name, string Header)
{
    public Outputs Outputs { get; init; } = Outputs.Data;

    /// <summary>The JSON object that holds it and its field there, if it does not stand at the top under its name.</summary>
    public (string Parent, string Field)? JsonPlace { get; init; }

    /// <summary>A text, a flag or a number; null if the run has none.</summary>
    public abstract object? CellOf(ScoredRun run);
}

/// <summary>A column that is not summed up over runs.</summary>
internal sealed record Fact(string Name, string Header, Func<ScoredRun, object?> Value) : RunColumn(Name, Header)
{
    public override object? CellOf(ScoredRun run) => Value(run);
}
