using System.Text.RegularExpressions;

namespace KLBench.Harness;

/// <summary>A job's number, and its cluster where a site has several.</summary>
internal sealed partial record JobId(string Number, string? Cluster)
{
    /// <summary>What tells Slurm's programs where the job is.</summary>
    public string[] Where => Cluster is null ? [] : [$"--clusters={Cluster}"];

    /// <summary>Each line of what sbatch printed that could be "id" or "id;cluster". A site may add lines of its own.</summary>
    public static JobId[] Parse(string text) =>
    [
        .. Line().Matches(text).Select(line => line.Groups)
            .Select(parts => new JobId(parts[1].Value, parts[2].Success ? parts[2].Value : null)),
    ];

    public override string ToString() => Cluster is null ? Number : $"{Number};{Cluster}";

    [GeneratedRegex(@"^[ \t]*(?:Submitted batch job )?([0-9]+)(?:(?:;| on cluster )(\S+))?[ \t\r]*$", RegexOptions.Multiline)]
    private static partial Regex Line();
}
