namespace KLBench;

/// <summary>A fault in what the user supplied. The message names the cause, and is shown without a stack trace.</summary>
public sealed class InputException(string message, Exception? innerException = null)
    : Exception(message, innerException);
