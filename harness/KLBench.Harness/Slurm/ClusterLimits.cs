using System.Globalization;
using System.Text.RegularExpressions;

namespace KLBench.Harness;

/// <summary>What a cluster, and the partition that the jobs go to, allow.</summary>
internal sealed record ClusterLimits
{
    /// <summary>The most tasks in an array; 0 if arrays are switched off.</summary>
    public int LargestArray { get; init; } = 1001;

    /// <summary>The partition's MaxTime; null if it has none.</summary>
    public double? Minutes { get; init; }

    /// <summary>The partition's MaxMemPerNode; null if it has none.</summary>
    public double? Megabytes { get; init; }

    /// <summary>A cluster that does not know its nodes' memory refuses any request for it.</summary>
    public bool TracksMemory { get; init; } = true;

    public static ClusterLimits Read(SlurmTools tools, SlurmOptions options)
    {
        string[] where = options.Clusters is { } clusters ? [$"--clusters={clusters}"] : [];
        string config = tools.Ask("scontrol", [.. where, "show", "config"]);
        double? largest = new[] { Number(config, "MaxArraySize"), Number(config, "max_array_tasks") }.Min();

        // A hidden partition shows only with --all.
        bool IsChosen(string text) => options.Partitions.Length == 0
            ? Field(text, "Default") == "YES"
            : options.Partitions.Contains(Field(text, "PartitionName"));
        string listing = tools.Ask("scontrol", [.. where, "--all", "show", "partition"]);
        string[] partitions = [.. Regex.Split(listing, "(?=PartitionName=)").Where(IsChosen)];
        IEnumerable<string?> times = partitions.Length > 0
            ? partitions.Select(text => Field(text, "MaxTime"))
            : ListTimes(tools.Ask("sinfo", [.. where, "--noheader", "--all", "--format=%P %l"]), options.Partitions);

        string[] nodes = Lines(tools.Ask("sinfo", [.. where, "--noheader", "--all", "--format=%m"]));
        return new ClusterLimits
        {
            LargestArray = (int?)largest ?? new ClusterLimits().LargestArray,
            Minutes = times.Select(ParseMinutes).Min(),
            Megabytes = partitions.Select(text => Number(text, "MaxMemPerNode")).Min(),
            TracksMemory = nodes.Length == 0 || nodes.Any(megabytes => megabytes != "1" && char.IsAsciiDigit(megabytes[0])),
        };
    }

    /// <summary>Slurm's times: M, M:S, H:M:S, D-H, D-H:M or D-H:M:S. Null for UNLIMITED and its like.</summary>
    public static double? ParseMinutes(string? text)
    {
        if (text is null || !Regex.IsMatch(text, @"^([0-9]+-)?[0-9]+(:[0-9]+){0,2}$"))
        {
            return null;
        }

        double[] parts = Array.ConvertAll(text.Split('-', ':'), part => double.Parse(part, CultureInfo.InvariantCulture));
        double[] units = text.Contains('-') ? [1440, 60, 1, 1 / 60.0] : parts.Length == 3 ? [60, 1, 1 / 60.0] : [1, 1 / 60.0];
        double minutes = Math.Ceiling(parts.Zip(units, (part, unit) => part * unit).Sum());
        return minutes > 0 ? minutes : null;
    }

    private static string[] Lines(string text) =>
        text.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    /// <summary>sinfo marks the default partition with a star.</summary>
    private static IEnumerable<string> ListTimes(string listing, string[] chosen) =>
        from line in Lines(listing)
        let words = line.Split(' ')
        where words.Length == 2 && (chosen.Length == 0 ? words[0].EndsWith('*') : chosen.Contains(words[0].TrimEnd('*')))
        select words[1];

    private static string? Field(string text, string name) =>
        Regex.Match(text, $@"\b{name}\s*=[ \t]*([^\s,]+)") is { Success: true } match ? match.Groups[1].Value : null;

    private static double? Number(string text, string name) =>
        double.TryParse(Field(text, name), CultureInfo.InvariantCulture, out double value) ? value : null;
}
