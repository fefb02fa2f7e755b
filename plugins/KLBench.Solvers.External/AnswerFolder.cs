using KLBench.Formats;

namespace KLBench.Solvers.External;

/// <summary>The .PR and .MAR files in a program's folder, and the last whole answer that they have held.</summary>
internal sealed class AnswerFolder
{
    private const string LogZDigit = "logZLastDigit";
    public const string BoundDigit = "boundLastDigit";
    private const string MarginalDigit = "marginalLastDigit";

    private static readonly FactorGraphSolution Nothing = new() { Status = SolveStatus.NotConverged };

    private readonly string folder;
    private readonly Func<string, Answers, bool, FactorGraphSolution> read;
    private readonly WatchedFile logZFile;
    private readonly WatchedFile marginalsFile;

    // The last whole log Z with its bounds, and the last whole marginals. Each falls back without the other.
    private FactorGraphSolution logZ = Nothing;
    private FactorGraphSolution marginals = Nothing;

    public AnswerFolder(string folder, FactorGraph graph, double logBase)
    {
        this.folder = folder;
        read = (path, part, mayBeCut) => AnswerFiles.Read(path, graph, part, logBase, mayBeCut);
        logZFile = new WatchedFile(path => read(path, Answers.LogZ, true));
        marginalsFile = new WatchedFile(path => read(path, Answers.Marginals, true));
    }

    /// <summary>The last whole answer. It is infeasible if the file said that Z is zero.</summary>
    public FactorGraphSolution Latest => logZ with
    {
        Marginals = logZ.Status == SolveStatus.Infeasible ? null : marginals.Marginals,
        Diagnostics = new Dictionary<string, double>
        {
            [LogZDigit] = logZ.Diagnostics.GetValueOrDefault(LogZDigit),
            [BoundDigit] = logZ.Diagnostics.GetValueOrDefault(BoundDigit),
            [MarginalDigit] = marginals.Diagnostics.GetValueOrDefault(MarginalDigit),
        },
    };

    /// <summary>Takes what has changed while the program runs. False if there was nothing to take.</summary>
    public bool Look()
    {
        (string? logZPath, string? marginalsPath) = FindFiles();
        return Keep(logZFile.ReadIfChanged(logZPath), marginalsFile.ReadIfChanged(marginalsPath));
    }

    /// <summary>Takes whatever is whole in the files of a program that did not finish them.</summary>
    public void ReadUnfinished()
    {
        (string? logZPath, string? marginalsPath) = FindFiles();
        Keep(logZFile.ReadIfWhole(logZPath), marginalsFile.ReadIfWhole(marginalsPath));
    }

    /// <summary>Takes the files of a program that has finished, in place of all that came before. Returns any fault.</summary>
    public string? ReadFinished()
    {
        (string? logZPath, string? marginalsPath) = FindFiles();
        if (logZPath is null)
        {
            return "The program wrote no .PR and no .MAR file.";
        }

        FactorGraphSolution? last = null;
        try
        {
            last = read(logZPath, Answers.LogZ, false);
            bool hasMarginals = marginalsPath is not null && last.Status != SolveStatus.Infeasible;
            marginals = hasMarginals ? read(marginalsPath!, Answers.Marginals, false) : Nothing;
            logZ = last;
            return null;
        }
        catch (InputException error)
        {
            Keep(last ?? logZFile.ReadIfWhole(logZPath), marginalsFile.ReadIfWhole(marginalsPath));
            string cause = error.Message.Replace(folder + Path.DirectorySeparatorChar, "", StringComparison.Ordinal);
            return $"The program's answer cannot be read. {cause}";
        }
    }

    private bool Keep(FactorGraphSolution? newLogZ, FactorGraphSolution? newMarginals)
    {
        logZ = newLogZ is null ? logZ : FillGaps(newLogZ);
        marginals = newMarginals ?? marginals;
        return (newLogZ ?? newMarginals) is not null;
    }

    /// <summary>A file that is cut between two lines looks whole, so the figures that it lacks are kept from before.</summary>
    private FactorGraphSolution FillGaps(FactorGraphSolution newer)
    {
        FactorGraphSolution filled = newer with
        {
            LogZ = newer.Status == SolveStatus.Infeasible ? null : newer.LogZ ?? logZ.LogZ,
            LogZLower = newer.LogZLower ?? logZ.LogZLower,
            LogZUpper = newer.LogZUpper ?? logZ.LogZUpper,
        };
        double Digit(string name, bool isKept) =>
            Math.Max(newer.Diagnostics.GetValueOrDefault(name), isKept ? logZ.Diagnostics.GetValueOrDefault(name) : 0);
        var digits = new Dictionary<string, double>
        {
            [LogZDigit] = Digit(LogZDigit, isKept: filled.LogZ != newer.LogZ),
            [BoundDigit] = Digit(BoundDigit, isKept: (filled.LogZLower, filled.LogZUpper) != (newer.LogZLower, newer.LogZUpper)),
        };
        return filled with { Diagnostics = digits };
    }

    /// <summary>Some programs put log Z at the top of their .MAR file, so that stands in for a missing .PR.</summary>
    private (string? LogZPath, string? MarginalsPath) FindFiles()
    {
        string[] paths = Directory.GetFiles(folder);
        string? Find(string ending) =>
            paths.Where(path => path.EndsWith(ending, StringComparison.OrdinalIgnoreCase)).Min(StringComparer.Ordinal);
        string? marginalsPath = Find(".MAR");
        return (Find(".PR") ?? marginalsPath, marginalsPath);
    }
}
