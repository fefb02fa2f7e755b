using KLBench.Inference;

namespace KLBench.Solvers.Exact;

/// <summary>
/// The message of each stage. They are made backwards and read forwards, so when they do not all fit, a few are kept and the
/// rest are made again from those, with the binomial spacing of Griewank (1992). A message is valid until the next read.
/// </summary>
internal sealed class Checkpoints(Space space, IRecursion recursion, Stages stages, int slots, SolverContext context)
{
    /// <summary>The messages, besides the kept ones, that the steps under way need.</summary>
    public const int WorkingSlots = 2;

    private readonly Dictionary<int, Message> kept = [];
    private readonly Stack<Plain[]> spares = [];
    private int lastRead;

    public Stages Stages => stages;

    public bool KeepsAll => slots > stages.Last;

    /// <summary>Enough to read all stages in turn at a cost of about log₂T backward passes, or less.</summary>
    public static int FewestSlots(Stages stages) => Math.Min(stages.Last + 1, 3 + (int)Math.Log2(stages.Last + 1));

    public Message At(int stage)
    {
        if (!kept.TryGetValue(stage, out Message? message))
        {
            Forget(stage);
            message = Compute(stage);
        }

        lastRead = stage;
        return message;
    }

    /// <summary>How far from the wanted stage the next checkpoint lies.</summary>
    private static int Split(int distance, int free)
    {
        // f checkpoints and r passes cover C(f + r, f) stages. What remains gets one checkpoint fewer.
        double covered = 1;
        double remaining = 1;
        for (int passes = 1; covered < distance; passes++)
        {
            covered = covered * (free + passes) / passes;
            remaining = remaining * (free - 1 + passes) / passes;
        }

        return (int)Math.Min(distance - 1, Math.Round(remaining));
    }

    /// <summary>Frees what a forward reading has passed, or all but z_T if the reading starts again.</summary>
    private void Forget(int stage)
    {
        foreach (int other in kept.Keys.Where(other => other < stage - 1 || (stage < lastRead && other < stages.Last)).ToArray())
        {
            spares.Push(kept[other].Storage);
            kept.Remove(other);
        }
    }

    private Message Compute(int stage)
    {
        if (!kept.ContainsKey(stages.Last))
        {
            Message last = Allocate(stages.Horizon, isKept: true);
            recursion.WriteLast(last);
            kept[stages.Last] = last;
        }

        int from = kept.Keys.Where(other => other >= stage).Min();
        (int first, int end) = (stages.TimeOf(stage), stages.TimeOf(from));
        Message message = kept[from];
        int checkpoint = NextCheckpoint(from, stage);
        bool wasKept = true;
        for (int time = end - 1; time >= first; time--)
        {
            context.Progress("backward pass", (double)(end - time) / (end - first));
            bool isKept = time == stages.TimeOf(checkpoint);
            Message earlier = Allocate(time, isKept);
            recursion.Step(time, message, earlier);
            if (!wasKept)
            {
                spares.Push(message.Storage);
            }

            (message, wasKept) = (earlier, isKept);
            if (isKept)
            {
                kept[checkpoint] = message;
                checkpoint = NextCheckpoint(checkpoint, stage);
            }
        }

        return message;
    }

    private int NextCheckpoint(int from, int stage)
    {
        // One slot is for the wanted stage itself.
        int free = slots - kept.Count - 1;
        return KeepsAll || free >= from - stage - 1 ? from - 1 : stage + (free > 0 ? Split(from - stage, free) : 0);
    }

    private Message Allocate(int time, bool isKept)
    {
        bool isForGood = KeepsAll && isKept;
        Plain[] storage = !isForGood && spares.TryPop(out Plain[]? spare)
            ? spare
            : LargeArray.Allocate<Plain>(isForGood ? space.Count(time) : space.LargestCount);
        return new Message(storage, space.Count(time));
    }
}
