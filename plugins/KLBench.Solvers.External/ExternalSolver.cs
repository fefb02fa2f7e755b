using System.Globalization;
using System.Text.Json.Serialization;
using KLBench.Formats;

namespace KLBench.Solvers.External;

/// <summary>Runs another program on a model file, and reads the .PR and .MAR files that it writes.</summary>
public sealed class ExternalSolver : IFactorGraphSolver
{
    private static readonly WordsParameter Command = new(
        "command", "The program and its arguments, in which {model}, {evidence}, {pr}, {mar}, {out} and {seed} are filled in")
    {
        IsRequired = true,
    };

    private static readonly ChoiceParameter<Base> LogBase = new("log-base", "The base of the log in its .PR file")
    {
        IsRequired = true,
    };
    private static readonly ChoiceParameter<ModelFormat> Format = new("format", "The format that it reads");
    private static readonly FlagParameter IsExactProgram = new("exact", "Whether its answers are exact");

    private static readonly IntegerParameter UnconvergedExit = new(
        "unconverged-exit", "The exit code by which it says that it did not converge")
    {
        DefaultRule = "none",
        Minimum = 1,
    };

    private enum Base
    {
        [JsonStringEnumMemberName("10")]
        Ten,
        E,
    }

    private enum ModelFormat
    {
        Uai,
        Fg,
    }

    /// <inheritdoc/>
    public string Name => "external";

    /// <inheritdoc/>
    public string Summary => "Any program that reads UAI or .fg and writes .PR or .MAR";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [Command, LogBase, Format, IsExactProgram, UnconvergedExit];

    /// <inheritdoc/>
    public Answers Answers => Answers.LogZ | Answers.Marginals;

    /// <inheritdoc/>
    public IEnumerable<string> FindInputs(Arguments arguments, string folder) =>
        new ExternalProgram(arguments.Get(Command), folder).Files;

    /// <inheritdoc/>
    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context)
    {
        string folder = Directory.CreateTempSubdirectory("external-").FullName;
        try
        {
            var blanks = new Dictionary<string, string>
            {
                ["{model}"] = Path.Combine(folder, $"model.{settings.GetText(Format)}"),
                ["{evidence}"] = Path.Combine(folder, "model.evid"),
                ["{pr}"] = Path.Combine(folder, "answer.PR"),
                ["{mar}"] = Path.Combine(folder, "answer.MAR"),
                ["{out}"] = Path.Combine(folder, "answer"),
                ["{seed}"] = context.Seed.ToString(CultureInfo.InvariantCulture),
            };

            // Evidence is written into the model as factors, so the evidence file is empty.
            context.Untimed(() => ModelFile.Write(blanks["{model}"], graph));
            context.Untimed(() => File.WriteAllText(blanks["{evidence}"], "0\n"));
            int? exitCode = new ExternalProgram(settings.Get(Command), Environment.CurrentDirectory)
                .Run(blanks, folder, context.Cancellation);
            FactorGraphSolution solution = Judge(exitCode, settings);
            context.Untimed(() => solution = AddAnswers(solution, folder, graph, settings));
            return solution;
        }
        finally
        {
            context.Untimed(() => Directory.Delete(folder, recursive: true));
        }
    }

    private static FactorGraphSolution Judge(int? exitCode, Arguments settings)
    {
        (SolveStatus status, string? message) = exitCode switch
        {
            0 => (SolveStatus.Converged, null),
            null => (SolveStatus.Timeout, "The program was stopped at the time limit."),
            _ when exitCode == settings.Get(UnconvergedExit) =>
                (SolveStatus.NotConverged, "The program says that it did not converge."),
            _ => (SolveStatus.Crashed, FormattableString.Invariant($"The program exited with code {exitCode}.")),
        };
        return new FactorGraphSolution { Status = status, Message = message };
    }

    private static FactorGraphSolution AddAnswers(
        FactorGraphSolution verdict, string folder, FactorGraph graph, Arguments settings)
    {
        string? Find(string ending) =>
            Directory.GetFiles(folder)
                .Order(StringComparer.Ordinal)
                .FirstOrDefault(path => path.EndsWith(ending, StringComparison.OrdinalIgnoreCase));
        FactorGraphSolution Fail(string cause) =>
            verdict.Status == SolveStatus.Timeout ? verdict : verdict with { Status = SolveStatus.Crashed, Message = cause };

        (string? logZPath, string? marginalsPath) = (Find(".PR"), Find(".MAR"));
        if (verdict.Status == SolveStatus.Crashed || (logZPath ?? marginalsPath) is not { } path)
        {
            return Fail(verdict.Message ?? "The program wrote no .PR and no .MAR file.");
        }

        try
        {
            // Some programs put log Z at the top of their .MAR file.
            bool hasLogZ = logZPath is not null || new Tokens(path).SkipPast("PR");
            bool mayBeCut = verdict.Status == SolveStatus.Timeout;
            double nats = settings.Get(LogBase) == Base.Ten ? Math.Log(10) : 1;
            Written<double>? log = hasLogZ ? AnswerFiles.ReadLog(path, mayBeCut) : null;
            verdict = verdict with { IsExact = settings.Get(IsExactProgram) && verdict.Status == SolveStatus.Converged };
            if (log is { Value: double.NegativeInfinity })
            {
                // A program that has not finished may only have found no weight yet.
                return verdict.Status == SolveStatus.Converged
                    ? verdict with { Status = SolveStatus.Infeasible, Message = "The program says that Z is zero." }
                    : verdict;
            }

            // A stopped program keeps its log Z, even if its marginals are unfinished.
            verdict = mayBeCut ? verdict with { LogZ = nats * log?.Value } : verdict;
            Written<double[][]>? marginals =
                marginalsPath is null ? null : AnswerFiles.ReadMarginals(marginalsPath, graph.Sizes, mayBeCut);
            var digits = new Dictionary<string, double>
            {
                ["logZLastDigit"] = Math.Min(nats * log?.LastDigit ?? 0, double.MaxValue),
                ["marginalLastDigit"] = marginals?.LastDigit ?? 0,
            };
            return verdict with
            {
                LogZ = nats * log?.Value,
                Marginals = marginals?.Value,
                Diagnostics = verdict.IsExact ? digits : verdict.Diagnostics,
            };
        }
        catch (InputException error)
        {
            string cause = error.Message.Replace(folder + Path.DirectorySeparatorChar, "", StringComparison.Ordinal);
            return Fail($"The program's answer cannot be read. {cause}");
        }
    }
}
