namespace KLBench.Harness;

/// <param name="Partition">The partition, or null for the cluster's default.</param>
/// <param name="Account">The account, or null for the user's default.</param>
/// <param name="Extra">Further options for sbatch. They come last, so they override the derived ones.</param>
/// <param name="RunsPerTask">Null to choose from the number of runs and their limits.</param>
internal sealed record SlurmOptions(string? Partition, string? Account, IReadOnlyList<string> Extra, int? RunsPerTask);
