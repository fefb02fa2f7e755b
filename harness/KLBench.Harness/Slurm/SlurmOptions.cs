namespace KLBench.Harness;

/// <param name="Partition">The partition, or null for the cluster's default.</param>
/// <param name="Account">The account, or null for the user's default.</param>
/// <param name="Extra">Further options for sbatch. They take the place of the derived ones.</param>
/// <param name="RunsPerTask">Null to choose from the number of runs and their limits.</param>
internal sealed record SlurmOptions(string? Partition, string? Account, IReadOnlyList<string> Extra, int? RunsPerTask)
{
    /// <summary>sbatch refuses two ways of asking for memory at once.</summary>
    public bool SetsMemory => (Given("--mem") ?? Given("--mem-per-cpu") ?? Given("--mem-per-gpu")) is not null;

    public string? Time => Given("--time", "-t");

    public string? Clusters => Given("--clusters", "-M") ?? Given("--cluster") ?? Variable("SLURM_CLUSTERS");

    /// <summary>The partitions that the jobs may go to, however they were named. Empty for the default.</summary>
    public string[] Partitions => (Given("--partition", "-p") ?? Partition ?? Variable("SBATCH_PARTITION"))?.Split(',') ?? [];

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } text ? text : null;

    /// <summary>The last value of an option among the extra ones.</summary>
    private string? Given(string name, string? letter = null) => Extra
        .Select((word, index) => word switch
        {
            _ when word == name || word == letter => Extra.ElementAtOrDefault(index + 1),
            _ when word.StartsWith($"{name}=", StringComparison.Ordinal) => word[(name.Length + 1)..],
            _ when letter is not null && word.StartsWith(letter, StringComparison.Ordinal) => word[letter.Length..],
            _ => null,
        })
        .LastOrDefault(value => value is not null);
}
