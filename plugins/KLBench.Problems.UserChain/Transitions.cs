using KLBench.Formats;
using static System.FormattableString;

namespace KLBench.Problems.UserChain;

/// <summary>
/// A component's q. At a time for which a state has timed rows, those replace its other ones. Moves that miss a sum of 1 only by
/// rounding are rescaled, since a long path would multiply the gap.
/// </summary>
internal sealed class Transitions
{
    private const int MostWarnings = 3;
    private const string Consequence = "The rest is lost, and not renormalised.";

    private readonly List<Move>?[] usual;
    private readonly Dictionary<int, List<(Move Move, Times Times)>> timed = [];
    private readonly StateNames names;
    private int shortRows;

    public Transitions(StateNames names, IEnumerable<Row> rows, Place place)
    {
        this.names = names;
        usual = new List<Move>?[names.Count];
        foreach (Row row in rows)
        {
            Add(row);
        }

        for (int state = 0; state < usual.Length; state++)
        {
            IEnumerable<Times> ranges = timed.GetValueOrDefault(state)?.Select(entry => entry.Times) ?? [];
            if (usual[state] is not null || !timed.ContainsKey(state))
            {
                Check(state, usual[state] ?? [], "", place);
                usual[state] = Rescale(usual[state] ?? []);
            }

            // What holds can change only where a range begins or ends.
            foreach (int time in ranges.SelectMany(range => new[] { range.First, Math.Max(range.Last, range.Last + 1) })
                .Distinct())
            {
                if (TimedMoves(state, time) is { Count: > 0 } moves)
                {
                    Check(state, moves, Invariant($" at time {time}"), place);
                }
            }
        }

        Warnings.AddRange(
            shortRows > MostWarnings ? [Invariant($"{place}: {shortRows - MostWarnings:N0} more rows sum to less than 1.")] : []);
    }

    public List<string> Warnings { get; } = [];

    public long Count { get; private set; }

    /// <summary>The moves that there are at every time.</summary>
    public long FewestMoves => usual.Select((moves, state) => timed.ContainsKey(state) ? 0L : moves?.Count ?? 0).Sum();

    public bool IsStationary => timed.Count == 0;

    /// <summary>The first row that holds only at some times.</summary>
    public Place? FirstTimed { get; private set; }

    public List<Move> From(int state, int time) =>
        TimedMoves(state, time) is { Count: > 0 } moves ? Rescale(moves) : usual[state] ?? [];

    private static RowSum SumOf(List<Move> moves) => RowSum.Of(moves.ConvertAll(move => (move.Probability, move.Rounding)));

    private static List<Move> Rescale(List<Move> moves)
    {
        // Decimals that sum to 1 stay as they are, though their doubles may miss it in the last place.
        const double LastPlace = 1.2e-16;
        RowSum sum = SumOf(moves);
        return sum.IsOne && Math.Abs(sum.Total - 1) > LastPlace * moves.Count(move => move.Probability > 0)
            ? moves.ConvertAll(move => move with { Probability = move.Probability / sum.Total })
            : moves;
    }

    private List<Move>? TimedMoves(int state, int time) =>
        timed.GetValueOrDefault(state)?.Where(entry => entry.Times.Holds(time, -1)).Select(entry => entry.Move).ToList();

    private void Add(Row row)
    {
        int from = names.Find(row.States[0], row.Place);
        var move = new Move(names.Find(row.States[1], row.Place), row.Value, row.Rounding, row.Place);
        if (row.Value < 0 || row.Times.IsEnd)
        {
            string fault = row.Value < 0
                ? Invariant($"has the negative probability {row.Value}")
                : "cannot be at time 'end', when no move is left";
            throw row.Place.Error($"the move from '{row.States[0]}' to '{row.States[1]}' {fault}.");
        }

        Count++;
        FirstTimed ??= row.Times.HoldsAlways ? null : row.Place;
        if (row.Times.IsUnstated)
        {
            (usual[from] ??= []).Add(move);
        }
        else
        {
            timed.TryAdd(from, []);
            timed[from].Add((move, row.Times));
        }
    }

    private void Check(int state, List<Move> moves, string when, Place fallback)
    {
        var targets = new HashSet<int>();
        foreach (Move move in moves)
        {
            if (!targets.Add(move.To))
            {
                throw move.Place.Error($"the move from '{names[state]}' to '{names[move.To]}'{when} is given twice.");
            }
        }

        Place place = moves.Count > 0 ? moves[^1].Place : fallback;
        RowSum sum = SumOf(moves);
        string Finding() => Invariant($"the probabilities from '{names[state]}'{when} sum to {sum.Total:g6}");
        if (sum.IsAboveOne)
        {
            throw place.Error($"{Finding()}, which is more than 1.");
        }

        if (!sum.IsOne && ++shortRows <= MostWarnings)
        {
            Warnings.Add($"{place}: {Finding()}. {Consequence}");
        }
    }

    internal readonly record struct Move(int To, double Probability, double Rounding, Place Place);
}
