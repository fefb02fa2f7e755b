namespace KLBench.Control;

/// <summary>A trajectory as it is played, checked move by move against the problem's own rules.</summary>
internal sealed class Trajectory
{
    private readonly Chain chain;
    private readonly Unrolled? open;
    private readonly MoveList moves = new();
    private bool hasExited;

    public Trajectory(Chain chain)
    {
        this.chain = chain;
        open = chain as Unrolled;
        State = [.. chain.Start];
        Arrive();
    }

    /// <summary>The joint state. Within a step, the agents before <see cref="Agent"/> have moved.</summary>
    public int[] State { get; }

    public List<int[]> States { get; } = [];

    /// <summary>The actions so far, by step and then by agent.</summary>
    public List<int> Actions { get; } = [];

    public int Time => States.Count - 1;

    /// <summary>The agent whose turn it is.</summary>
    public int Agent => Actions.Count % chain.Agents.Count;

    /// <summary>The state and whose turn it is, as a key.</summary>
    public string Situation => string.Join(',', State.Append(Agent));

    /// <summary>−log ψ over states, where actions that lead to the same state add up.</summary>
    public double StateCost { get; private set; }

    /// <summary>−log ψ over actions.</summary>
    public double ActionCost { get; private set; }

    /// <summary>Why it is not valid; null while it is.</summary>
    public string? Failure { get; private set; }

    public bool IsOver => Failure is not null || Time == chain.Horizon || hasExited;

    /// <summary>What the costs of this time count for.</summary>
    public double Weight => open?.WeightAt(Time) ?? 1;

    /// <summary>The time that the agents and the policy are asked about.</summary>
    public int Clock => open is null ? Time : 0;

    /// <summary>The moves open to the agent whose turn it is.</summary>
    public MoveList Moves()
    {
        moves.Load(chain.Agents[Agent], Clock, State.AsSpan(chain.CoordinatesOf(Agent)));
        return moves;
    }

    public void Fail(string cause) => Failure = FormattableString.Invariant($"At time {Time}, {cause}");

    public void Take(int action)
    {
        int[] all = [.. Enumerable.Range(0, Moves().Count)];
        int taken = Array.FindIndex(all, move => moves.Action(move) == action);
        if (taken < 0)
        {
            Fail(FormattableString.Invariant($"the solver chose action {action} for agent {Agent}, which the rules forbid."));
            return;
        }

        double merged = all.Where(move => moves.Target(move).SequenceEqual(moves.Target(taken))).Sum(moves.Probability);
        ActionCost -= Weight * Math.Log(moves.Probability(taken));
        StateCost -= Weight * Math.Log(merged);
        moves.Target(taken).CopyTo(State.AsSpan(chain.CoordinatesOf(Agent)));
        Actions.Add(action);
        if (Agent == 0)
        {
            Arrive();
        }
    }

    private void Arrive()
    {
        States.Add([.. State]);
        double cost = chain.Cost(Time, State);
        StateCost += Weight * cost;
        ActionCost += Weight * cost;
        hasExited = open?.EndsIn(State) == true;
        if (!double.IsFinite(cost))
        {
            Fail(Time == chain.Horizon && open is null ? "the goal is missed." : "the state is forbidden.");
        }
        else if (Time == chain.Horizon && open is { MustExit: true } && !hasExited)
        {
            Fail("the steps have run out before the goal.");
        }
    }
}
