using KLBench.Numerics;

namespace KLBench.Harness;

/// <summary>Turns whatever a run throws into a status and a cause.</summary>
internal static class Failure
{
    public static string TimeoutMessage(Limits limits, string during) =>
        FormattableString.Invariant($"{during}The time limit of {limits.Seconds} s ran out.");

    /// <param name="error">What was thrown.</param>
    /// <param name="soFar">What was known before.</param>
    /// <param name="limits">The run's limits.</param>
    /// <param name="during">The start of the message, if the first solve was over.</param>
    public static RunResult Explain(Exception error, RunResult soFar, Limits limits, string during)
    {
        error = error is AggregateException all ? all.Flatten().InnerExceptions[0] : error;
        (SolveStatus status, string message) = error switch
        {
            OperationCanceledException when limits.Seconds is not null => (SolveStatus.Timeout, TimeoutMessage(limits, during)),
            InsufficientMemoryException => (SolveStatus.OutOfMemory, during + error.Message),
            OutOfMemoryException => (SolveStatus.OutOfMemory,
                $"{during}The run needs more than its limit of {ByteSize.Format(limits.MemoryBudget())}."),
            SolveFailedException failure => (failure.Status, during + error.Message),
            InputException => (SolveStatus.Unsupported, during + error.Message),
            InvalidDataException => (SolveStatus.Crashed, during + error.Message),
            _ => (SolveStatus.Crashed, $"{during}{error.GetType().Name}: {error.Message}"),
        };
        if (status == SolveStatus.Crashed && error is not InvalidDataException)
        {
            Console.Error.WriteLine(error);
        }

        // A solver that broke has no last answer worth keeping.
        bool isVoid = status == SolveStatus.Crashed && !soFar.HasSolved;
        return (isVoid ? soFar.WithoutAnswer() : soFar) with { Status = status, Message = message };
    }
}
