namespace KLBench.Solvers.MonteCarlo;

/// <summary>An estimate of the cost from a state on: any that the problem has, plus what was learned for each turn.</summary>
internal sealed class Lookahead(Turns turns, ICostEstimate? given)
{
    /// <summary>Whether states compete only within their <see cref="Strata"/>.</summary>
    public bool IsStratified { get; private init; }

    public bool HasLearned => Array.Exists(Fits, fit => fit is not null);

    public ICostEstimate? Given => given;

    /// <summary>Null where nothing was learned.</summary>
    public Fit?[] Fits { get; private init; } = new Fit?[turns.Count];

    /// <summary>The time of one estimate in nanoseconds, roughly.</summary>
    public double Work => given?.Work ?? 0;

    /// <summary>With the state's own cost. It is infinite only where there is certainly no way on.</summary>
    public double From(int turn, ReadOnlySpan<int> state, Arrival arrival)
    {
        if (turn == turns.Count || double.IsPositiveInfinity(arrival.Cost))
        {
            return arrival.Cost;
        }

        double guess = Guess(turn, state);
        double learned = double.IsFinite(guess) ? Fits[turn]?.At(state, arrival) ?? 0 : 0;
        return arrival.Cost + guess + learned;
    }

    /// <summary>
    /// One that expects the present cost to last some times as long. Least squares puts that time too low, since much of what
    /// sets states apart passes in a step.
    /// </summary>
    public Lookahead Steepen(double factor)
    {
        const double MostShare = 0.7;
        var steeper = new Lookahead(turns, given);
        for (int turn = 0; turn < Fits.Length; turn++)
        {
            Fit fit = Fits[turn] ?? new Fit(0, 0, 0, []);
            double most = Math.Max(fit.PerCost, MostShare * (turns.Count - turn) / turns.AgentCount);
            steeper.Fits[turn] = fit.WithSlope(Math.Min(factor * Math.Max(1, fit.PerCost), most));
        }

        return steeper;
    }

    public Lookahead Stratify() => new(turns, given) { Fits = Fits, IsStratified = true };

    /// <summary>The problem's own estimate.</summary>
    public double Guess(int turn, ReadOnlySpan<int> state)
    {
        (int time, int agent) = Math.DivRem(turn, turns.AgentCount);
        double guess = given?.Ahead(time, agent, state) ?? 0;
        return guess > double.NegativeInfinity
            ? guess
            : throw new InvalidDataException("The chain's estimate of the cost to go is minus infinity, or not a number.");
    }

    /// <summary>For each move in a turn, −log q plus the cost from where it leads.</summary>
    public void CostMoves(int turn, ReadOnlySpan<int> state, MoveList moves, List<double> costs)
    {
        Range own = turns.Load(moves, turn, state);
        Span<int> next = state.Length <= 256 ? stackalloc int[state.Length] : new int[state.Length];
        state.CopyTo(next);
        costs.Clear();
        double ahead = 0;
        for (int move = 0; move < moves.Count; move++)
        {
            // Actions that lead to one state often come in a run.
            if (move == 0 || !moves.Target(move).SequenceEqual(next[own]))
            {
                moves.Target(move).CopyTo(next[own]);
                ahead = From(turn + 1, next, turns.Arrive(turn + 1, next));
            }

            costs.Add(ahead - Math.Log(moves.Probability(move)));
        }
    }
}
