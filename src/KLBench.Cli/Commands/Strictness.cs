using System.CommandLine;

namespace KLBench.Cli;

/// <summary>The option that turns a conflict into a failure.</summary>
internal sealed class Strictness
{
    public Option<bool> Option { get; } = new("--strict")
    {
        Description = "Exit with 1 if answers that should be certain contradict each other",
    };

    public int ExitCodeFor(ParseResult parsed, bool hasConflict, int otherwise) =>
        otherwise == ExitCode.Success && hasConflict && parsed.GetValue(Option) ? ExitCode.Failure : otherwise;
}
