namespace KLBench.Problems.UserChain;

/// <summary>What people call the columns of a table. Within a list, an earlier name is the surer sign.</summary>
internal static class ColumnNames
{
    public static string[] From { get; } = Words(
        "from fromstate statefrom source sourcestate src origin current currentstate previous previousstate prev start i");

    public static string[] To { get; } = Words(
        "to tostate stateto next nextstate statenext target targetstate destination dest dst successor newstate "
        + "sprime snext xprime xnext stateprime end j");

    public static string[] Probability { get; } =
        Words("probability probabilities transitionprobability prob proba probs pr p q chance weight value");

    public static string[] Cost { get; } = Words("cost costs statecost penalty price value");

    public static string[] Time { get; } = Words("time times when timestep timesteps t step steps period stage");

    public static string[] Index { get; } = ["", .. Words("index idx id unnamed row rowid rowname rownames level no nr")];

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

    private static string[] Words(string text) => text.Split(' ');
}
