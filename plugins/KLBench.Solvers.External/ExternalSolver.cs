using System.Globalization;
using System.Text.Json.Serialization;
using KLBench.Formats;

namespace KLBench.Solvers.External;

/// <summary>Runs another program on a model file, and reads the .PR and .MAR files that it writes.</summary>
public sealed class ExternalSolver : IFactorGraphSolver
{
    private static readonly WordsParameter Command = new(
        "command",
        "The program and its arguments, in which {model}, {evidence}, {pr}, {mar}, {out}, {seed} and {seconds} are filled in")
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

    private static readonly WordsParameter Inputs = new("inputs", "Further files whose change makes a new run")
    {
        DefaultRule = "none",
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
    public IReadOnlyList<Parameter> Parameters => [Command, LogBase, Format, IsExactProgram, UnconvergedExit, Inputs];

    /// <inheritdoc/>
    public Answers Answers => Answers.LogZ | Answers.Marginals;

    /// <inheritdoc/>
    public IEnumerable<string> FindInputs(Arguments arguments, string folder)
    {
        IReadOnlyList<string> command = arguments.Get(Command);
        string[] named =
            [.. new ExternalProgram(command, folder).Files, .. arguments.Get(Inputs).Select(name => FindInput(name, folder))];

        // What a program on PATH loads is the system's, and not the user's.
        bool isOnPath = Path.GetFileName(command[0]) == command[0];
        return [.. named, .. ScriptImports.Of(command, isOnPath ? named[1..] : named)];
    }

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
            var program = new ExternalProgram(settings.Get(Command), Environment.CurrentDirectory);
            var answers = new AnswerFolder(folder, graph, settings.Get(LogBase) == Base.Ten ? 10 : Math.E);
            var trace = new AnswerTrace(context.Trace);

            // This stays on the clock: the program runs meanwhile, and Untimed would make it a gift of that time.
            void Watch()
            {
                if (answers.Look())
                {
                    trace.Add(answers.Latest);
                }
            }

            blanks["{seconds}"] = FormatSeconds(context.TimeLeft());
            int? exitCode = program.Run(blanks, folder, Watch, context.Cancellation);
            FactorGraphSolution solution = Judge(exitCode, settings);
            context.Untimed(() => solution = AddAnswers(solution, answers, settings));
            trace.Add(answers.Latest);
            return solution;
        }
        finally
        {
            context.Untimed(() => Directory.Delete(folder, recursive: true));
        }
    }

    private static string FindInput(string name, string folder) => File.Exists(Path.Combine(folder, name))
        ? Path.GetFullPath(name, Path.GetFullPath(folder))
        : throw new InputException($"inputs names '{name}', which is not a file.");

    /// <summary>Rounded down to milliseconds, but never to 0, which many programs take for no limit.</summary>
    private static string FormatSeconds(TimeSpan? left) => left is { } time
        ? (Math.Max(1, Math.Floor(time.TotalMilliseconds)) / 1000).ToString("0.###", CultureInfo.InvariantCulture)
        : "inf";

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

    private static FactorGraphSolution AddAnswers(FactorGraphSolution verdict, AnswerFolder answers, Arguments settings)
    {
        if (verdict.Status is SolveStatus.Timeout or SolveStatus.Crashed)
        {
            // What a crashed program wrote goes to the trace alone.
            answers.ReadUnfinished();
            return verdict.Status == SolveStatus.Crashed ? verdict : Combine(verdict, answers.Latest);
        }

        string? fault = answers.ReadFinished();
        FactorGraphSolution answer = answers.Latest;
        if (fault is not null)
        {
            return answer is { LogZ: null, LogZLower: null, LogZUpper: null, Marginals: null }
                ? verdict with { Status = SolveStatus.Crashed, Message = fault }
                : Combine(
                    verdict with { Status = SolveStatus.NotConverged, Message = $"{fault} Its last whole answer is kept." },
                    answer);
        }

        // A program that has not converged may only have found no weight yet, so its Z = 0 proves nothing.
        if (verdict.Status != SolveStatus.Converged)
        {
            return Combine(verdict, answer);
        }

        verdict = verdict with { IsExact = settings.Get(IsExactProgram) };
        return answer switch
        {
            { Status: SolveStatus.Infeasible, LogZLower: not null } => new FactorGraphSolution
            {
                Status = SolveStatus.Crashed,
                Message = "The program says that Z is zero, and also gives a lower bound on log Z.",
            },
            { Status: SolveStatus.Infeasible } =>
                verdict with { Status = SolveStatus.Infeasible, Message = "The program says that Z is zero." },
            _ => Combine(verdict, answer),
        };
    }

    /// <summary>The file's rounding matters only to what is certain: an exact answer, or a bound.</summary>
    private static FactorGraphSolution Combine(FactorGraphSolution verdict, FactorGraphSolution answer) => verdict with
    {
        LogZ = answer.LogZ,
        LogZLower = answer.LogZLower,
        LogZUpper = answer.LogZUpper,
        Marginals = answer.Marginals,
        Diagnostics = verdict.IsExact || (answer.LogZLower ?? answer.LogZUpper) is not null
            ? answer.Diagnostics
            : verdict.Diagnostics,
    };
}
