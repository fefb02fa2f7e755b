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

    public SharedMarginal(DenseTable table, Layout layout, Piece[] pieces, Workspace workspace)
    {
        this.workspace = workspace;
        IEnumerable<Piece> others = Overlap(layout, pieces) ? pieces.Skip(1) : [];
        copies = [table.StartMarginal(workspace), .. others.Select(_ => workspace.Take<double>(table.Length))];
        workspace.Log.Note(CodePath.MarginalCopies, copies.Length > 1);
    }

    public double[] this[int piece] => copies[piece % copies.Length];

    /// <summary>Whether the copies, if any are needed, are small beside the join's work.</summary>
    public static bool IsAffordable(Layout layout, Piece[] pieces, double work)
    {
        const double LargestShare = 0.03;
        double length = (double)layout.Terms.Count * layout.Tiles.Count * layout.Cells.Count;
        return (pieces.Length - 1) * length <= LargestShare * work || !Overlap(layout, pieces);
    }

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
