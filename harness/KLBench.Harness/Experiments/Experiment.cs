namespace KLBench.Harness;

/// <summary>An experiment file, checked and expanded.</summary>
/// <param name="Name">Its title.</param>
/// <param name="Folder">The full path of its folder.</param>
/// <param name="OrderSeed">Shuffles the runs.</param>
internal sealed record Experiment(string Name, string Folder, int OrderSeed)
{
    /// <summary>Every run, in the file's order.</summary>
    public List<PlannedRun> Runs { get; } = [];

    /// <summary>What the user should know before it starts.</summary>
    public HashSet<string> Warnings { get; } = [];

    /// <summary>The published answer of each instance that has one, with a hash of its files.</summary>
    public Dictionary<string, (Claim Claim, string Hash)> Published { get; } = [];

    /// <summary>The runs that stand in for the truth where no exact answer is known, each by its key and its label.</summary>
    public HashSet<(string Key, string Label)> References { get; } = [];

    /// <summary>The names of the solvers that are exact by their own declaration, and not by a user's setting.</summary>
    public HashSet<string> ExactSolvers { get; } = [];
}

/// <summary>A run, with the key and the description that its record will have.</summary>
internal sealed record PlannedRun(string Key, RunSpec Spec, RunIdentity Identity);
