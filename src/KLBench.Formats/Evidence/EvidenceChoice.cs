namespace KLBench.Formats;

/// <summary>Where a model's evidence comes from.</summary>
/// <param name="Path">An evidence file, if any.</param>
/// <param name="UsesSaved">Whether the observations in the model's own file count where there is no evidence file.</param>
/// <param name="Observations">More, each as NAME=STATE.</param>
internal sealed record EvidenceChoice(string? Path, bool UsesSaved, IReadOnlyList<string> Observations)
{
    /// <exception cref="InputException">The evidence does not fit the model.</exception>
    public ModelFile ApplyTo(ModelFile model, string modelPath)
    {
        List<string> warnings = [.. model.Warnings];
        IReadOnlyList<(int, int)> saved = UsesSaved && Path is null ? model.Saved : [];
        bool isBeside = Path == ModelFile.FindBeside(modelPath, ".evid");
        IEnumerable<(int, int)> clamps = Path is null ? saved : EvidenceFile.Read(Path, model.Graph, isBeside, warnings);
        FactorGraph graph = Observe(model.Graph.WithEvidence(clamps), Observations);
        if (Path is not null && model.Saved.Count > 0)
        {
            warnings.Add($"{modelPath}: the observations saved in the model are left out, since {Path} gives the evidence.");
        }

        if (model.HasLabelGaps && graph.Evidence.Count > 0)
        {
            warnings.Add(
                $"{Path ?? modelPath}: the model's labels have gaps. Evidence counts variables from 0, by ascending label.");
        }

        return new ModelFile(graph, warnings) { Saved = model.Saved };
    }

    /// <summary>Either name may hold an equals sign, so the text is split at the one that ends a variable's name.</summary>
    private static FactorGraph Observe(FactorGraph graph, IReadOnlyList<string> observations)
    {
        var names = new GraphNames(graph);
        foreach (string text in observations)
        {
            (string Variable, string State)[] splits = [.. Enumerable.Range(0, text.Length).Where(at => text[at] == '=')
                .Select(at => (text[..at].Trim(), text[(at + 1)..].Trim()))];
            int Fit((string Variable, string State) split) =>
                names.FindVariable(split.Variable) is { } variable ? (names.FindState(variable, split.State) is null ? 1 : 2) : 0;
            try
            {
                (string variable, string state) =
                    splits.Length > 0 ? splits.MaxBy(Fit) : throw new InputException("Write it as NAME=STATE.");
                graph = graph.WithEvidence(variable, state);
            }
            catch (InputException error)
            {
                throw new InputException($"--observe {text}: {error.Message}", error);
            }
        }

        return graph;
    }
}
