namespace KLBench.Traps;

/// <summary>Sets auto and every sampler that takes it on each of some traps. It exits with 1 if any made a false claim.</summary>
internal static class Program
{
    private static int Main(string[] args)
    {
        if (args.Length < 2 || !int.TryParse(args[0], out int first) || !int.TryParse(args[1], out int count))
        {
            Console.Error.WriteLine("Give the first seed and the number of traps, and optionally the only solvers to run.");
            return 2;
        }

        string folder = Directory.CreateDirectory(Path.Combine("out", "traps")).FullName;
        List<(string Family, Attempt Attempt)> all = [];
        foreach (int seed in Enumerable.Range(first, count))
        {
            var trap = Trap.Draw(seed, folder);
            foreach (string solver in trap.Samplers.Prepend("auto").Where(name => args.Length == 2 || args.Contains(name)))
            {
                all.Add((Trap.FamilyOf(seed), Attempt.Make(trap, solver)));
                Console.WriteLine($"{seed,3} {all[^1].Family,-14} {all[^1].Attempt}");
            }
        }

        Console.WriteLine("\nsolver         runs  exact  converged  within 0.1 nat  false claims");
        foreach (IGrouping<string, Attempt> runs in all.GroupBy(run => run.Attempt.Solver, run => run.Attempt))
        {
            Console.Write($"{runs.Key,-13} {runs.Count(),5} {runs.Count(run => run.IsExact),6} ");
            Console.Write($"{runs.Count(run => run.IsConverged),10} {runs.Count(run => run.IsRight),15} ");
            Console.WriteLine($"{runs.Count(run => run.IsFalse),13}");
        }

        return all.Exists(run => run.Attempt.IsFalse) ? 1 : 0;
    }
}
