using System.CommandLine;
using KLBench.Formats;
using KLBench.Harness;
using KLBench.Reports;

namespace KLBench.Cli;

/// <summary>The options that write a solve's answer to files.</summary>
internal sealed class AnswerOutputs
{
    private readonly Option<string> logZ = new("--write-pr") { Description = "Write log10 Z as a .PR file", HelpName = "FILE" };
    private readonly Option<string> marginals = new("--write-mar")
    {
        Description = "Write the marginals as a .MAR file",
        HelpName = "FILE",
    };
    private readonly Option<string> policy = new("--write-policy")
    {
        Description = "Write the policy in every state as CSV",
        HelpName = "FILE",
    };
    private readonly Option<string> costToGo = new("--write-cost-to-go")
    {
        Description = "Write every state's cost-to-go as CSV",
        HelpName = "FILE",
    };
    private readonly Option<string> pictures = new("--write-pictures")
    {
        Description = "Draw the solution as SVG and PDF, with its data",
        HelpName = "DIR",
    };

    // The worker's /dev/stdout is not the user's, so what goes to such a path is passed on from a temporary file.
    private readonly List<(string Temporary, string Path)> relayed = [];

    private Option<string>[] All => [logZ, marginals, policy, costToGo];

    public void AddTo(Command command) => Array.ForEach<Option>([.. All, pictures], command.Options.Add);

    public bool WantsPictures(ParseResult parsed) => parsed.GetValue(pictures) is not null;

    /// <summary>The files that the worker writes, since only it has the policy.</summary>
    public PolicyFiles? PolicyFiles(ParseResult parsed) =>
        (parsed.GetValue(policy) ?? parsed.GetValue(costToGo)) is null
            ? null
            : new(ForWorker(parsed.GetValue(policy)), ForWorker(parsed.GetValue(costToGo)));

    /// <summary>Refuses a path that cannot be written, or that holds the input, before the solve starts.</summary>
    public void Prepare(ParseResult parsed, InstanceSpec instance)
    {
        foreach (string path in All.Select(parsed.GetValue).OfType<string>())
        {
            OutputFile.Prepare(path);
            instance.File?.RefuseToOverwrite(path);
        }

        if (parsed.GetValue(pictures) is { } folder)
        {
            OutputFile.Prepare(Path.Combine(folder, "picture.svg"));
        }
    }

    public void Write(ParseResult parsed, RunResult result)
    {
        foreach ((string temporary, string path) in relayed.Where(file => File.Exists(file.Temporary)))
        {
            using var source = new FileStream(temporary, new FileStreamOptions { Options = FileOptions.DeleteOnClose });
            OutputFile.Write(path, source.CopyTo);
        }

        if (parsed.GetValue(pictures) is { } folder)
        {
            ReportFolder.WritePictures(folder, result.Pictures ?? []);
        }

        if (parsed.GetValue(logZ) is { } logZPath && result.StatedLogZ is { } value)
        {
            AnswerFiles.WriteLogZ(logZPath, value, result.IsExactInFull);
        }

        if (parsed.GetValue(marginals) is { } marginalsPath && result.Marginals is { } rows)
        {
            AnswerFiles.WriteMarginals(marginalsPath, rows, result.IsExactInFull);
        }
    }

    /// <summary>Names each file that the result has nothing for.</summary>
    public IEnumerable<string> Warnings(ParseResult parsed, RunResult result)
    {
        if (WantsPictures(parsed) && result.Pictures is null or [])
        {
            yield return "no pictures were written. They need a control problem, and some need --plan.";
        }

        if (parsed.GetValue(logZ) is { } logZPath && result.StatedLogZ is null)
        {
            yield return $"{logZPath} was not written, since the solver gave no log Z.";
        }

        if (parsed.GetValue(marginals) is { } marginalsPath && result.Marginals is null)
        {
            yield return $"{marginalsPath} was not written, since the solver gave no marginals.";
        }
    }

    private string? ForWorker(string? path)
    {
        if (path is not { Length: > 0 } || !OutputFile.IsDevice(path))
        {
            return path;
        }

        relayed.Add((Path.Combine(Path.GetTempPath(), $"klbench-{Guid.NewGuid():N}.csv"), path));
        return relayed[^1].Temporary;
    }
}
