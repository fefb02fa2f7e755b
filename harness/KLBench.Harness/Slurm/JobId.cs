using System.Text.RegularExpressions;

namespace KLBench.Harness;

/// <summary>A job's number, and its cluster where a site has several.</summary>
internal sealed partial record JobId(string Number, string? Cluster)
{
    /// <summary>What tells Slurm's programs where the job is.</summary>
    public string[] Where => Cluster is null ? [] : [$"--clusters={Cluster}"];

    /// <summary>Finds "id" or "id;cluster" in what sbatch printed, among any lines of the site's own.</summary>
    public static JobId? Parse(string text) => Line().Matches(text) is [.., Match last]
        ? new JobId(last.Groups[1].Value, last.Groups[2].Success ? last.Groups[2].Value : null)
        : null;

    public override string ToString() => Cluster is null ? Number : $"{Number};{Cluster}";

    [GeneratedRegex(@"^[ \t]*(?:Submitted batch job )?([0-9]+)(?:(?:;| on cluster )(\S+))?[ \t\r]*$", RegexOptions.Multiline)]
    private static partial Regex Line();
}
