using System.Numerics.Tensors;

namespace KLBench.Inference;

/// <summary>
/// An input's marginal while the pieces of a join add to it. If two pieces reach the same entries, each gets a copy, and
/// the copies are added in order. The result is then the same on any number of threads.
/// </summary>
internal sealed class SharedMarginal
{
    private readonly double[][] copies;
    private readonly Workspace workspace;

    public SharedMarginal(DenseTable table, int copyCount, Workspace workspace)
    {
        this.workspace = workspace;
        IEnumerable<int> others = Enumerable.Range(1, copyCount - 1);
        copies = [table.StartMarginal(workspace), .. others.Select(_ => workspace.Take<double>(table.Length))];
        workspace.Log.Note(CodePath.MarginalCopies, copies.Length > 1);
    }

    public double[] this[int piece] => copies[piece % copies.Length];

    /// <summary>Whether so many copies are small beside the join's work.</summary>
    public static bool IsAffordable(int length, int copyCount, double work)
    {
        const double LargestShare = 0.03;
        return (copyCount - 1.0) * length <= LargestShare * work;
    }

    /// <summary>One for each piece if they overlap, and otherwise one for all.</summary>
    public static int CopiesFor(Layout layout, Piece[] pieces) => Overlap(layout, pieces) ? pieces.Length : 1;

    public void Merge()
    {
        for (int copy = 1; copy < copies.Length; copy++)
        {
            TensorPrimitives.Add(copies[0], copies[copy], copies[0]);
            workspace.Give(ref copies[copy]);
        }
    }

    private static bool Overlap(Layout layout, Piece[] pieces)
    {
        int reached = -1;
        foreach (Piece piece in pieces.Length > 1 ? pieces : [])
        {
            bool isCutByTerms = !pieces[0].Terms.Equals(pieces[1].Terms);
            ReadOnlySpan<int> own =
                isCutByTerms ? layout.Terms.Indices.AsSpan(piece.Terms) : layout.Tiles.Indices.AsSpan(piece.Tiles);
            if (TensorPrimitives.Min(own) <= reached)
            {
                return true;
            }

            reached = TensorPrimitives.Max(own);
        }

        return false;
    }
}
