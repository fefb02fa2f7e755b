using KLBench.Formats;

namespace KLBench.Harness;

/// <summary>A model file, and the files that go with it.</summary>
/// <param name="Name">What results call it. It is never an absolute path.</param>
/// <param name="Path">The model.</param>
/// <param name="EvidencePath">Its evidence, if any.</param>
/// <param name="LogZPath">A published .PR answer for that evidence, if any.</param>
/// <param name="MarginalsPath">A published .MAR answer for that evidence, if any.</param>
internal sealed record ModelSource(string Name, string Path, string? EvidencePath, string? LogZPath, string? MarginalsPath)
{
    public const string NoEvidence = "none";

    /// <summary>Whether the user asked for no evidence, not even that which is saved in the model.</summary>
    public bool RefusesSaved { get; init; }

    /// <summary>Whether the model's own file is known to hold the evidence.</summary>
    public bool UsesSaved { get; init; }

    /// <summary>Further evidence, each as NAME=STATE.</summary>
    public IReadOnlyList<string>? Observations { get; init; }

    /// <param name="name">What results call it.</param>
    /// <param name="path">The model.</param>
    /// <param name="evidence">A file, <see cref="NoEvidence"/>, or null for whatever lies beside the model or in it.</param>
    /// <param name="observations">Further evidence.</param>
    public static ModelSource Find(string name, string path, string? evidence = null, string[]? observations = null)
    {
        string? beside = ModelFile.FindBeside(path, ".evid");
        string? chosen = evidence == NoEvidence ? null : evidence ?? beside;

        // Published answers hold for the evidence that they were published with.
        bool isAsPublished = FullPath(chosen) == FullPath(beside) && observations is null or [];
        string? Published(string ending) => isAsPublished ? ModelFile.FindBeside(path, ending) : null;
        return new ModelSource(name, path, chosen, Published(".PR"), Published(".MAR"))
        {
            RefusesSaved = evidence == NoEvidence,
            Observations = observations,
        };
    }

    /// <exception cref="InputException">The model or its evidence is wrong.</exception>
    public ModelFile Read() =>
        new EvidenceChoice(EvidencePath, !RefusesSaved, Observations ?? []).ApplyTo(ModelFile.ReadAlone(Path), Path);

    /// <summary>The published answer, or null if there is none.</summary>
    /// <exception cref="InputException">An answer file is wrong.</exception>
    public Claim? ReadPublished(IReadOnlyList<int> sizes)
    {
        string[] all = [.. new[] { LogZPath, MarginalsPath }.OfType<string>()];
        if (all.Length == 0)
        {
            return null;
        }

        // One answer is either certain or not, so an estimate beside a certain part is left out.
        string[] certain = Array.FindAll(all, path => !AnswerFiles.MayBeEstimate(path));
        string[] used = certain.Length > 0 ? certain : all;
        Written<double>? logZ = LogZPath is not null && used.Contains(LogZPath) ? AnswerFiles.ReadNats(LogZPath) : null;
        Written<double[][]>? marginals =
            MarginalsPath is not null && used.Contains(MarginalsPath) ? AnswerFiles.ReadMarginals(MarginalsPath, sizes) : null;
        return new Claim(Claim.Published, logZ?.Value, marginals?.Value)
        {
            LogZDigit = logZ?.LastDigit,
            MarginalDigit = marginals?.LastDigit,
            Caveat = certain.Length > 0 ? null : "The answer beside the model is a solver's, and is not known to be exact.",
        };
    }

    /// <exception cref="InputException">The path is the model or its evidence.</exception>
    public void RefuseToOverwrite(string output)
    {
        OutputFile.Prepare(output);
        string[] inputs = [.. new[] { Path, EvidencePath }.OfType<string>().Where(File.Exists).Select(OutputFile.Resolve)];
        if (inputs.Contains(OutputFile.Resolve(output)))
        {
            throw new InputException($"'{output}' is an input of this command. Write to another file.");
        }
    }

    private static string? FullPath(string? path) => path is { Length: > 0 } ? System.IO.Path.GetFullPath(path) : path;
}
