using System.Diagnostics;
using System.Globalization;
using KLBench.Hosting;
using static System.FormattableString;

namespace KLBench.Differential;

/// <summary>Compares one seed after another until the time is up. It exits with 1 if any answers differed.</summary>
internal static class Program
{
    private static int Main(string[] args)
    {
        if (args.Length is not (1 or 2)
            || !double.TryParse(args[0], CultureInfo.InvariantCulture, out double minutes)
            || !int.TryParse(args.ElementAtOrDefault(1) ?? "0", NumberStyles.None, CultureInfo.InvariantCulture, out int seed))
        {
            Console.Error.WriteLine(
                "Give the minutes to run for, and optionally the first seed. 0 minutes runs that seed alone.");
            return 2;
        }

        using var host = new PluginHost(PluginHost.BuiltInFolder);
        var clock = Stopwatch.StartNew();
        var tallies = new List<Tally>();
        int failures = 0;
        do
        {
            double started = clock.Elapsed.TotalSeconds;
            Definition problem = Draw.Problem(seed);
            Console.Write(
                Invariant($"seed {seed++}: {problem.GetType().Name} {string.Join('x', problem.Counts)}, T={problem.Horizon}: "));
            try
            {
                Tally tally = Comparison.Run(host, problem);
                tallies.Add(tally);
                string without = tally.HasJunctionTree ? "" : ", without jt";
                Console.WriteLine(
                    Invariant($"{tally.Solves} solves agree{without} ({clock.Elapsed.TotalSeconds - started:F1} s)"));
            }
            catch (InvalidDataException error)
            {
                failures++;
                Console.WriteLine($"FAILED\n  {error.Message}");
            }
        }
        while (clock.Elapsed.TotalMinutes < minutes);

        Console.WriteLine(
            Invariant($"{tallies.Count} instances agree, in {tallies.Sum(tally => tally.Solves)} solves; {failures} differ."));
        Console.WriteLine(Invariant($"With jt: {tallies.Count(tally => tally.HasJunctionTree)}."));
        Console.WriteLine(Invariant($"With checkpoints: {tallies.Count(tally => tally.HasCheckpoints)}."));
        Console.WriteLine(Invariant($"With Z = 0: {tallies.Count(tally => !tally.IsFeasible)}."));
        return failures == 0 ? 0 : 1;
    }
}
