using System.CommandLine;
using KLBench.Formats;
using KLBench.Harness;

namespace KLBench.Cli;

/// <summary>The options that write a solve's answer as UAI competition files.</summary>
internal sealed class AnswerOutputs
{
    private readonly Option<string> logZ = new("--write-pr") { Description = "Write log10 Z as a .PR file", HelpName = "FILE" };
    private readonly Option<string> marginals = new("--write-mar") { Description = "Write the marginals as a .MAR file", HelpName = "FILE" };

    public void AddTo(Command command)
    {
        command.Options.Add(logZ);
        command.Options.Add(marginals);
    }

    /// <summary>Refuses a path that cannot be written, or that holds the input, before the solve starts.</summary>
    public void Prepare(ParseResult parsed, InstanceSpec instance)
    {
        foreach (string path in new[] { parsed.GetValue(logZ), parsed.GetValue(marginals) }.OfType<string>())
        {
            OutputFile.Prepare(path);
            instance.File?.RefuseToOverwrite(path);
        }
    }

    public void Write(ParseResult parsed, RunResult result, Terminal terminal)
    {
        if (parsed.GetValue(logZ) is { } logZPath)
        {
            if ((result.Status == SolveStatus.Infeasible ? double.NegativeInfinity : result.LogZ) is { } value)
            {
                AnswerFiles.WriteLogZ(logZPath, value);
            }
            else
            {
                terminal.Warn($"{logZPath} was not written, since the solver gave no log Z.");
            }
        }

        if (parsed.GetValue(marginals) is { } marginalsPath)
        {
            if (result.Marginals is { } rows)
            {
                AnswerFiles.WriteMarginals(marginalsPath, rows);
            }
            else
            {
                terminal.Warn($"{marginalsPath} was not written, since the solver gave no marginals.");
            }
        }
    }
}
