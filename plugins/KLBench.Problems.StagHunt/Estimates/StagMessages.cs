using KLBench.Numerics;

namespace KLBench.Problems.StagHunt;

/// <summary>
/// The cost to go by belief propagation between hunters and stags. The messages ν from the stags are found once, at the start.
/// In any state, hunter i then makes choice s with a belief b ∝ w_is ν_is, where w is its prospect there, and
/// <code>
/// Z ≈ Π_i (Σ_s w_is ν_is) · Π_s ⟨reward of s / Π_{i on s} ν_is⟩_b
/// </code>
/// </summary>
internal sealed class StagMessages : ICostEstimate
{
    private const int Sweeps = 30;

    private readonly Prospects prospects;
    private readonly Wide reward;

    // By hunter and choice.
    private readonly Wide[][] messages;

    public StagMessages(Prospects prospects)
    {
        this.prospects = prospects;
        reward = Wide.Exp(-prospects.Hunt.StagCost);
        messages = [.. prospects.Choices.Select(_ => Enumerable.Repeat(Wide.One, prospects.Elsewhere + 1).ToArray())];
        int[][] hunters = [.. Enumerable.Range(0, prospects.Elsewhere).Select(stag =>
            Enumerable.Range(0, messages.Length).Where(hunter => prospects.Choices[hunter].Contains(stag)).ToArray())];
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            for (int stag = 0; stag < hunters.Length; stag++)
            {
                Update(stag, hunters[stag]);
            }
        }

        Work = 25.0 * prospects.Choices.Sum(choices => choices.Length);
    }

    public double Work { get; }

    public double Ahead(int time, int agent, ReadOnlySpan<int> state)
    {
        int stagCount = prospects.Elsewhere;
        Span<Counts> stags = stagCount <= 256 ? stackalloc Counts[stagCount] : new Counts[stagCount];
        stags.Fill(Counts.Nobody);
        Wide z = Wide.One;
        for (int hunter = 0; hunter < state.Length; hunter++)
        {
            ReadOnlySpan<Wide> weights = prospects.Of(hunter, time, agent, state);
            Wide total = Sum(hunter, weights, except: -1);
            z *= total;
            foreach (int stag in prospects.Choices[hunter])
            {
                if (stag != prospects.Elsewhere && !weights[stag].IsZero)
                {
                    stags[stag] = stags[stag].With(on: weights[stag] / total, off: Sum(hunter, weights, except: stag) / total);
                }
            }
        }

        foreach (Counts counts in stags)
        {
            z *= counts.None + counts.One + (counts.More * reward);
        }

        return -z.Log();
    }

    private Wide Sum(int hunter, ReadOnlySpan<Wide> weights, int except)
    {
        Wide sum = default;
        foreach (int choice in prospects.Choices[hunter])
        {
            sum += choice == except ? default : weights[choice] * messages[hunter][choice];
        }

        return sum;
    }

    /// <summary>What a stag is worth to each of its hunters, given the others, moved half of the way there in logs.</summary>
    private void Update(int stag, int[] hunters)
    {
        ReadOnlySpan<Wide> AtStart(int hunter) => prospects.Of(prospects.Hunt.Horizon, prospects.Hunt.Board.Hunters[hunter]);
        (Wide On, Wide Off)[] wishes = [.. hunters.Select(hunter => (AtStart(hunter)[stag], Sum(hunter, AtStart(hunter), stag)))];
        for (int own = 0; own < hunters.Length; own++)
        {
            Counts others = wishes.Where((_, other) => other != own)
                .Aggregate(Counts.Nobody, (counts, wish) => counts.With(wish.On, wish.Off));
            Wide joined = others.None + ((others.One + others.More) * reward);
            Wide left = others.None + others.One + (others.More * reward);
            messages[hunters[own]][stag] = Wide.Exp(((joined / left).Log() + messages[hunters[own]][stag].Log()) / 2);
        }
    }

    /// <summary>The weight of having no hunter on a stag, one, and two or more.</summary>
    private readonly record struct Counts(Wide None, Wide One, Wide More)
    {
        public static Counts Nobody => new(Wide.One, default, default);

        public Counts With(Wide on, Wide off) => new(None * off, (One * off) + (None * on), (More * (on + off)) + (One * on));
    }
}
