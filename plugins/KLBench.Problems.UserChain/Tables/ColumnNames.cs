using System.Text.RegularExpressions;

namespace KLBench.Problems.UserChain;

/// <summary>What people call the columns of a table. Within a list, an earlier name is the surer sign.</summary>
internal static class ColumnNames
{
    /// <summary>
    /// Words such as state and current are in neither list, since they take whichever end the other column leaves.
    /// </summary>
    public static string[] From { get; } = Words(
        "from fromstate statefrom source src origin previous prev prevstate old before start first initial last parent i");

    public static string[] To { get; } = Words(
        "to tostate stateto next nextstate statenext target destination dest dst successor new newstate after "
        + "sprime snext xprime xnext stateprime end final child j");

    public static string[] Probability { get; } =
        Words("probability probabilities transitionprobability prob proba probs pr p q chance weight value");

    public static string[] Cost { get; } = Words("cost costs statecost penalty price value");

    public static string[] Time { get; } = Words("time times when timestep timesteps t step steps period stage");

    /// <summary>What programs call the numbers that they put before the rows.</summary>
    public static string[] Index { get; } = ["", .. Words("unnamed index idx rowid rowname rownames level")];

    /// <summary>What may be an index too, or a state.</summary>
    public static string[] Identifier { get; } = Words("id row no nr");

    public static string[] Notes { get; } =
        Words("note notes comment comments remark remarks description label info explanation reference why");

    /// <summary>Figures that only describe how a row was estimated.</summary>
    public static string[] Statistics { get; } =
        Words("count counts n freq frequency total samples std stderr sd se error variance rate name type");

    /// <summary>What would make it another problem, so that it can be neither used nor passed over.</summary>
    public static string[] Action { get; } = Words("action actions act a control u input decision policy");

    public static string[] Reward { get; } = Words("reward rewards r utility payoff gain profit score return");

    /// <summary>Only the letters count, in lower case, and not a unit in brackets.</summary>
    public static string Simplify(string cell) => string.Concat(
        cell.Split('(', '[')[0].Replace("'", "prime", StringComparison.Ordinal).Where(char.IsLetter)).ToLowerInvariant();

    /// <summary>
    /// The words of a name such as to_room or toRoom, in lower case. A lone letter counts only as a whole name.
    /// </summary>
    public static string[] Split(string cell) =>
        [.. Regex.Split(cell, @"\P{L}+|(?<=\p{Ll})(?=\p{Lu})").Where(word => word.Length > 1).Select(Simplify), Simplify(cell)];

    private static string[] Words(string text) => text.Split(' ');
}
