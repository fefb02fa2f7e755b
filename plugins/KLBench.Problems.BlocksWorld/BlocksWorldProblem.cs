using KLBench.Numerics;
using static System.FormattableString;

namespace KLBench.Problems.BlocksWorld;

/// <summary>Moving blocks between stacks on a ring (Kappen, Gómez and Opper, 2012, section 3).</summary>
public sealed class BlocksWorldProblem : IProblem
{
    private const string Random = "random";
    private const string NoGoal = "none";
    private const int GoalDraws = 100_000;

    private static readonly IntegerParameter Stacks = new("stacks", "The number of stacks on the ring")
    {
        Alias = "n",
        Default = 4,
        Minimum = 2,
        Maximum = 200,
    };

    private static readonly IntegerParameter Blocks = new("blocks", "The number of blocks")
    {
        Alias = "m",
        Default = 4,
        Minimum = 1,
        Maximum = 1000,
    };

    private static readonly IntegerParameter Horizon = new("horizon", "The number of moves")
    {
        Alias = "T",
        DefaultRule = "mn/4, rounded up",
        Minimum = 1,
        Maximum = 1_000_000,
    };

    private static readonly RealParameter Lambda = new("lambda", "Multiplies the entropy cost of every state")
    {
        Alias = "λ",
        DefaultRule = "0 with a goal, 10 without",
        Minimum = 0,
        Maximum = 1e6,
    };

    private static readonly ListParameter Initial = new("initial", "The heights at the start, which imply n and m")
    {
        Keywords = [Random],
        Default = new ListValue(Random),
    };

    private static readonly ListParameter Goal = new("goal", "The heights required at the end")
    {
        Keywords = [Random, NoGoal],
        Default = new ListValue(NoGoal),
    };

    private static readonly ChoiceParameter<ActionForm> Action =
        new("action", "Whether the factor graph has a variable each for k and l, as in the paper, or one for both");

    /// <inheritdoc/>
    public string Name => "blocks-world";

    /// <inheritdoc/>
    public string Summary => "Move blocks around a ring of stacks, to a goal or into one tower";

    /// <inheritdoc/>
    public IReadOnlyList<Parameter> Parameters => [Stacks, Blocks, Horizon, Lambda, Initial, Goal, Action];

    /// <inheritdoc/>
    public Views Views => Views.FactorGraph | Views.Chain;

    /// <inheritdoc/>
    public IReadOnlyList<string> Examples => ["", "n=3 m=3 goal=random lambda=1", "n=2 m=2 T=3 action=joint"];

    /// <inheritdoc/>
    public Instance Create(Arguments arguments, int seed)
    {
        arguments = ImplySizes(ImplySizes(arguments, Initial), Goal);
        int stacks = arguments.Get(Stacks);
        int blocks = arguments.Get(Blocks);
        int horizon = arguments.Has(Horizon) ? arguments.Get(Horizon) : ((blocks * stacks) + 3) / 4;

        var random = new SeededRandom(seed);
        int[] initial = arguments.Get(Initial).Items?.ToArray() ?? Ring.Scatter(stacks, blocks, random);
        int[]? goal = arguments.Get(Goal).Keyword == Random
            ? DrawGoal(initial, horizon, random)
            : arguments.Get(Goal).Items?.ToArray();
        double defaultLambda = goal is null ? 10 : 0;
        double lambda = arguments.Has(Lambda) ? arguments.Get(Lambda) : defaultLambda;

        Arguments resolved = arguments
            .With(Horizon, horizon)
            .With(Lambda, lambda)
            .With(Initial, new ListValue(initial))
            .With(Goal, goal is null ? new ListValue(NoGoal) : new ListValue(goal));
        return new BlocksInstance(new BlocksTask(initial, goal, horizon, lambda, arguments.Get(Action)), resolved);
    }

    private static Arguments ImplySizes(Arguments arguments, ListParameter list)
    {
        if (arguments.Get(list).Items is not { } heights)
        {
            return arguments;
        }

        arguments = Imply(arguments, list, Stacks, heights.Count);
        return Imply(arguments, list, Blocks, heights.Sum(height => (long)height));
    }

    private static Arguments Imply(Arguments arguments, ListParameter list, IntegerParameter size, long implied)
    {
        string fact = Invariant($"{list.Name}={arguments.GetText(list)} implies {size.Name}={implied}");
        if (arguments.Has(size) && arguments.Get(size) != implied)
        {
            throw new InputException($"{fact}, but the other settings give {size.Name}={arguments.GetText(size)}.");
        }

        return implied >= size.Minimum && implied <= size.Maximum
            ? arguments.With(size, (int)implied)
            : throw new InputException($"{fact}, but {size.Name} must be {size.Range}.");
    }

    private static int[] DrawGoal(int[] initial, int horizon, SeededRandom random)
    {
        for (int draw = 0; draw < GoalDraws; draw++)
        {
            int[] goal = Ring.Scatter(initial.Length, initial.Sum(), random);
            if (Ring.Distance(initial, goal) <= horizon)
            {
                return goal;
            }
        }

        throw new InputException(Invariant(
            $"goal=random: none of {GoalDraws:N0} draws is within {horizon} moves. Raise the horizon, or give a goal."));
    }
}
