namespace KLBench.Inference;

/// <summary>
/// A join seen as a stack of matrix products, C_b(i, j) = ⊕_k A_b(k, i) B_b(k, j). A is the product of some of its tables and
/// B of the others. The variables of i are in A alone, those of j in B alone, and k runs over those that are summed out.
/// </summary>
/// <param name="IsLeft">For each table, whether it is in A.</param>
/// <param name="Rows">The variables of i.</param>
/// <param name="Columns">Those of j.</param>
/// <param name="Moves">The entries that are copied to or from a table, for each product.</param>
internal sealed record MatrixShape(bool[] IsLeft, int[] Rows, int[] Columns, double Moves)
{
    private const int FewestProducts = 1 << 15;

    // The three matrices stay in the cache, even where each of their entries has a line of it to itself.
    private const int MostEntries = 4096;

    // With more moves for each multiplication that tiles would make, tiles are quicker.
    private const double MostMoves = 0.3;

    /// <summary>The division of the tables that moves the fewest entries, or null if the join is better done in tiles.</summary>
    public static MatrixShape? Find(int[] sizes, Join join, int[][] scopes)
    {
        double most = MostMoves * (scopes.Length - 1);
        if (sizes.SizeOf(join.Scope) < FewestProducts || 1 / sizes.SizeOf(join.Summed) > most)
        {
            return null;
        }

        // Each division has a mirror image. The one is kept whose columns have the faster variable.
        bool[] LeftOf(int bits) => [.. scopes.Select((_, table) => (bits & (1 << table)) != 0)];
        return Enumerable.Range(1, (1 << scopes.Length) - 2)
            .Select(bits => Divide(sizes, join, scopes, LeftOf(bits)))
            .Where(shape => shape.Moves <= most && shape.Columns.LastOrDefault(-1) > shape.Rows.LastOrDefault(-1))
            .MinBy(shape => shape.Moves);
    }

    private static MatrixShape Divide(int[] sizes, Join join, int[][] scopes, bool[] isLeft)
    {
        int[] rows = [.. join.Kept.Except(scopes.Where((_, table) => !isLeft[table]).SelectMany(scope => scope))];
        int[] columns = [.. join.Kept.Except(scopes.Where((_, table) => isLeft[table]).SelectMany(scope => scope))];
        double terms = sizes.SizeOf(join.Summed);

        // The slowest variables of the longer side go to the stack, until the matrices fit.
        bool Fits() => LargestMatrix(terms, sizes.SizeOf(rows), sizes.SizeOf(columns)) <= MostEntries;
        while (rows.Length + columns.Length > 0 && !Fits())
        {
            if (columns.Length == 0 || sizes.SizeOf(rows) > sizes.SizeOf(columns))
            {
                rows = rows[1..];
            }
            else
            {
                columns = columns[1..];
            }
        }

        int leftCount = isLeft.Count(left => left);
        double moves = (leftCount / sizes.SizeOf(columns)) + ((scopes.Length - leftCount) / sizes.SizeOf(rows)) + (1 / terms);
        return new MatrixShape(isLeft, rows, columns, moves);
    }

    private static double LargestMatrix(double terms, double rows, double columns) =>
        Math.Max(rows * columns, terms * Math.Max(rows, columns));
}
