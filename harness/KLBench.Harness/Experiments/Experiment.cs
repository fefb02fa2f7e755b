namespace KLBench.Harness;

/// <summary>An experiment file, checked and expanded.</summary>
/// <param name="Name">Its title.</param>
/// <param name="Runs">Every run, in the file's order, each once.</param>
/// <param name="Warnings">What the user should know before it starts.</param>
internal sealed record Experiment(string Name, IReadOnlyList<RunSpec> Runs, IReadOnlyList<string> Warnings);
