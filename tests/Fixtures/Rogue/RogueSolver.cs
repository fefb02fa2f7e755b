using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using KLBench;

namespace Rogue;

/// <summary>Misbehaves in the way that it is told to.</summary>
public sealed class RogueSolver : IFactorGraphSolver
{
    private const int Megabyte = 1 << 20;

    private static readonly ChoiceParameter<Fault> FaultChoice = new("fault", "What it does");
    private static readonly WordsParameter ProcessFile = new("process-file", "Where it writes the ids of its processes");
    private static readonly IntegerParameter Delay = new("delay", "The milliseconds that it sleeps first");
    private static readonly List<byte[]> Hoard = [];

    private enum Fault
    {
        None,
        Throw,
        Hang,
        Overflow,
        Exit,
        Flood,
        Chatter,
        EatManaged,
        EatNative,
        NotANumber,
        LeaveThread,
        Leak,
        Spike,
        HangWithChild,
    }

    public string Name => "rogue";

    public string Summary => "Misbehaves";

    public IReadOnlyList<Parameter> Parameters => [FaultChoice, ProcessFile, Delay];

    public Answers Answers => Answers.LogZ;

    public FactorGraphSolution Solve(FactorGraph graph, Arguments settings, SolverContext context)
    {
        Fault fault = settings.Get(FaultChoice);
        using Process? child = fault == Fault.HangWithChild ? Process.Start("sleep", "600") : null;
        foreach (string path in settings.Get(ProcessFile))
        {
            File.WriteAllText(
                path + ".part", string.Create(CultureInfo.InvariantCulture, $"{Environment.ProcessId} {child?.Id}"));
            File.Move(path + ".part", path, overwrite: true);
        }

        Thread.Sleep(settings.Get(Delay));
        context.Trace?.Invoke(new TracePoint(7, 0.5) { LogZ = 1.25 });
        Console.WriteLine("last words");
        Misbehave(fault);
        return new FactorGraphSolution
        {
            Status = SolveStatus.Converged,
            LogZ = fault == Fault.NotANumber ? double.NaN : context.Seed,
        };
    }

    private static void Misbehave(Fault fault)
    {
        Action act = fault switch
        {
            Fault.Throw => () => throw new InvalidOperationException(
                $"Failed in {Path.GetFullPath("my data.bin")} for {Environment.UserName}."),
            Fault.Hang or Fault.HangWithChild => () => Forever(() => Thread.Sleep(10)),
            Fault.Overflow => () => Recurse(0),
            Fault.Exit => () => Environment.Exit(0),
            Fault.Flood => () => Forever(() => Console.WriteLine(new string('x', 10_000))),
            Fault.Chatter => () => Console.WriteLine(new string('{', 10 * Megabyte)),
            Fault.EatManaged => () => Forever(() => Hoard.Add(Filled(Megabyte))),
            Fault.EatNative => () => Forever(() => Marshal.Copy(Filled(Megabyte), 0, Marshal.AllocHGlobal(Megabyte), Megabyte)),
            Fault.LeaveThread => new Thread(() => Forever(() => { })) { IsBackground = true }.Start,
            Fault.Leak => () => Hoard.Add(Filled(150 * Megabyte)),
            Fault.Spike => () => Filled(150 * Megabyte),
            _ => GC.Collect,
        };
        act();
    }

    private static void Forever(Action step)
    {
        while (true)
        {
            step();
        }
    }

    private static int Recurse(int depth) => depth < 0 ? 0 : Recurse(depth + 1) + Recurse(depth + 2);

    private static byte[] Filled(int length)
    {
        var bytes = new byte[length];
        Array.Fill(bytes, (byte)1);
        return bytes;
    }
}
