namespace KLBench.Testing;

/// <summary>How a check ended.</summary>
public enum CheckOutcome
{
    /// <summary>It found nothing wrong.</summary>
    Passed,

    /// <summary>It found a fault.</summary>
    Failed,

    /// <summary>It had nothing to check, as when a solver claims no exactness or declines the models.</summary>
    Skipped,
}

/// <summary>The result of one check.</summary>
public sealed class CheckResult
{
    internal CheckResult(string name, CheckOutcome outcome, string detail = "")
    {
        Name = name;
        Outcome = outcome;
        Detail = detail;
    }

    /// <summary>The check's name.</summary>
    public string Name { get; }

    /// <summary>How it ended.</summary>
    public CheckOutcome Outcome { get; }

    /// <summary>The fault and a small model that shows it, the reason for a skip, or a note on a pass.</summary>
    public string Detail { get; }
}

/// <summary>A plugin failed its conformance checks.</summary>
public sealed class ConformanceException : Exception
{
    internal ConformanceException(string message)
        : base(message)
    {
    }
}
