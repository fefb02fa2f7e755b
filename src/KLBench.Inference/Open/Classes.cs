namespace KLBench.Inference;

/// <summary>Splits states into classes whose members all lead to each other (Tarjan, 1972), without recursion.</summary>
public static class Classes
{
    /// <summary>Those that the start can reach. A class comes before every class that it leads to.</summary>
    public static List<int[]> Of(StateTable table)
    {
        const int Done = int.MaxValue;
        List<int[]> classes = [];
        List<int> open = [];

        // One more than the lowest place among the open states that each is known to reach, or 0 before it is met.
        var lowest = new int[table.Count];
        var path = new Stack<(int State, int Place, int Move)>();
        void Enter(int state)
        {
            open.Add(state);
            lowest[state] = open.Count;
            path.Push((state, open.Count, 0));
        }

        Enter(0);
        while (path.TryPop(out (int State, int Place, int Move) visit))
        {
            ReadOnlySpan<int> targets = table.Targets(visit.State);
            for (; visit.Move < targets.Length && lowest[targets[visit.Move]] != 0; visit.Move++)
            {
                lowest[visit.State] = Math.Min(lowest[visit.State], lowest[targets[visit.Move]]);
            }

            if (visit.Move < targets.Length)
            {
                path.Push(visit);
                Enter(targets[visit.Move]);
            }
            else if (lowest[visit.State] == visit.Place)
            {
                classes.Add([.. open[(visit.Place - 1)..].Order()]);
                open.RemoveRange(visit.Place - 1, classes[^1].Length);
                Array.ForEach(classes[^1], state => lowest[state] = Done);
            }
        }

        classes.Reverse();
        return classes;
    }
}
