using KLBench;

namespace Plugins;

public sealed class QueueProblem : IProblem
{
    private static readonly IntegerParameter Capacity = new("capacity", "The most jobs that can wait")
    {
        Default = 4,
        Minimum = 1,
        Maximum = 10_000,
    };

    private static readonly IntegerParameter Start = new("start", "The jobs at time 0") { Default = 2, Minimum = 0 };

    private static readonly IntegerParameter Horizon = new("horizon", "The number of moves")
    {
        Alias = "T",
        Default = 5,
        Minimum = 1,
    };

    private static readonly RealParameter JobCost = new("job-cost", "The cost of one job that waits for one step")
    {
        Default = 1,
        Minimum = 0,
        Maximum = 1000,
    };

    public string Name => "queue";

    public string Summary => "Keep a queue of jobs short";

    public IReadOnlyList<Parameter> Parameters => [Capacity, Start, Horizon, JobCost];

    public Views Views => Views.Chain | Views.FactorGraph;

    public IReadOnlyList<string> Examples => ["", "capacity=1 start=0 T=1", "start=4 job-cost=1000"];

    public Instance Create(Arguments arguments, int seed)
    {
        int capacity = arguments.Get(Capacity);
        int start = arguments.Get(Start);
        if (start > capacity)
        {
            throw new InputException($"start is {start}, but the queue holds only {capacity} jobs. Raise capacity.");
        }

        return new QueueInstance(capacity, start, arguments.Get(Horizon), arguments.Get(JobCost));
    }
}
